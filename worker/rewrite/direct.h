// A short way to the patch of one match, for the many rules that leave no place empty and so renumber nothing.
// It gives the same graph, place by place, as a Change does.
#pragma once

#include "worker/rewrite/effect.h"

// Whether the rule is small, binds every handle, sets only nodes, and deletes only edges that new ones replace. It has
// no levels, no merge, no aggregate in its values, and deletes or creates no link that may be a loop.
bool direct_suits(const Effect *effect);
// Overwrites the patch. False if the runtime failed.
bool direct_apply(const Effect *effect, const Valuation *match, Patch *patch);
