// The loop at the end of a path that `holds` found, as traces tell it.
#pragma once

#include "client/look/fetch/replay.h"

#define LOOP_BEGINS "the loop begins here"

// All zeros is no loop.
typedef struct {
  GraphId after, last;  // the two are one state
  uint64_t stem, steps; // derivations before the loop, and in all
} Loop;

// Of the lineage of an event's graph. The event may be NULL.
Loop loop_of(const json_t *event, const GraphIds *lineage);
static inline bool loop_begins_with(Loop loop, uint64_t step) { return loop.after && step == loop.stem + 1; }
// Such as `derivations 4 to 7 repeat for ever: #31 is #12 again, up to isomorphism`.
void loop_text(Buffer *out, Loop loop);
