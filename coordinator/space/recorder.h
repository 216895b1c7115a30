// Turns lists of transitions, whose targets are offered certificates, into stored bundles. All that costs time for each
// transition is done on the team's threads.
#pragma once

#include "coordinator/algebra/workshop.h"

// What has been recorded of a space.
typedef struct {
  uint64_t bundles, transitions;
  uint64_t movers;         // states that have a transition
  uint64_t first_unmoving; // the least state that has none so far
} Census;

// The transitions of some consecutive states. The first may be the last of the listing before.
typedef struct {
  uint64_t first_state, state_count;
  Slice transitions, labels; // as an answer has them
  size_t offered;
  Offering offering;
} Listing;

// The owner sets the first four fields, and zeroes the rest.
typedef struct {
  Workshop *workshop;
  const Index *index; // numbering
  GraphId anchor;
  Census census;

  struct Binder *open, *oldest, *newest;
  size_t started;        // and not yet stored
  uint64_t after_source; // one more than the last that was stored
} Recorder;

// Takes over the offering. Bytes that do not lie in its message must live until recorder_close.
bool recorder_add(Recorder *recorder, Listing listing, Error *error);
// Waits until all is stored and counted.
bool recorder_flush(Recorder *recorder, Error *error);
// Drops what is not.
void recorder_close(Recorder *recorder);
