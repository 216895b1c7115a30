// The flag SIMPLE: a new edge is left out if the result has an equal one between the same nodes anyway.
#pragma once

#include "worker/rewrite/authors.h"
#include "worker/rewrite/change.h"

// For a change that lacks nothing but change_finish. `authors` may be NULL.
void simple_drop_doubles(Change *change, Authors *authors);
// For a patch from direct_apply: false only if none of its edges is to be left out.
bool simple_may_double(const Host *host, const Patch *patch);
