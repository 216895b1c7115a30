// Carries out the merges of a change, after all else that its matches do.
//
// One node of each class stays. The edges of the others are deleted and made anew at it, so no edge ever changes its
// ends. No new edge of the change may have taken the place of a deleted one.
#pragma once

#include "worker/expression/runtime.h"
#include "worker/rewrite/authors.h"
#include "worker/rewrite/change.h"

// The runtime fails if nodes of equal rank disagree on their label or on an attribute. `authors` may be NULL.
void fuse_nodes(Change *change, Runtime *runtime, Authors *authors);
