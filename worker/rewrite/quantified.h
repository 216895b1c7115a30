// The changes of a rule with levels, whose matches may overlap: all deletions come first, then all `set`s, and then all
// new items.
#pragma once

#include "worker/rewrite/authors.h"
#include "worker/rewrite/effect.h"

// Lives and grows in the arena.
typedef struct Quantified Quantified;

// Borrows an effect for each level of the rule.
Quantified *quantified_new(Arena *arena, const Effect *levels);
const Effect *quantified_level(const Quantified *quantified, uint32_t level);

// Adds to a started change the `count` applications that lie in a row in the valuation's bindings. The runtime fails if
// two matches give one label or attribute different values. `authors` may be NULL.
void quantified_apply(Quantified *quantified, const Valuation *applications, size_t count, Change *change,
                      Authors *authors);
