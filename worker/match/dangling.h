// The dangling condition for a rule with levels, where it judges a whole application.
//
// To find choices that meet it is as hard as satisfiability. What is here only tells the matches that no choice can
// save.
#pragma once

#include "worker/match/search.h"

// Lives and grows in the arena.
typedef struct Dangling Dangling;

// NULL if the rule has no such condition, or deletes no node.
Dangling *dangling_new(const Definition *rule, const Shapes *shapes, Arena *arena);

// Whether the application deletes a node and keeps an edge of it.
bool dangling_in(Dangling *dangling, const Host *host, const uint32_t *application);

// Comes before the questions below, and again whenever the host or the rule's own match is another.
void dangling_start(Dangling *dangling, const Host *host);
// Whether this match of a level deletes a node with an edge that no match of any level could delete.
bool dangling_is_sure(Dangling *dangling, uint32_t level, const uint32_t *bindings);
// Makes that answer exact, where it went by labels before: once for each start, this searches the levels that delete
// edges. The rule's own match must be bound, and no search of another level may be under way.
void dangling_survey(Dangling *dangling, Search *search);
