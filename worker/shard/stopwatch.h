// Charges rules with their matches and their time.
//
// The precise clock costs as much as a small match, so it is read only so often. After that the coarse one, which moves
// every few milliseconds, takes samples.
#pragma once

#include "proto/base/system.h"
#include "proto/wire/tally.h"

// The owner sets the first two fields.
typedef struct {
  Tallies *tallies;
  unsigned precise_laps;
  double since;
} Stopwatch;

static inline double stopwatch_now(const Stopwatch *watch) {
  return watch->precise_laps ? clock_now() : clock_coarse();
}

static inline void stopwatch_start(Stopwatch *watch) { watch->since = stopwatch_now(watch); }

// Charges the time since the start or the last lap.
static inline void stopwatch_lap(Stopwatch *watch, CallId call, uint64_t matches) {
  double now = stopwatch_now(watch);
  Tally *tally = tally_of(watch->tallies, call);
  tally->matches += matches;
  tally->nanoseconds += (uint64_t)(1e9 * (now - watch->since));
  watch->since = now;
  if (watch->precise_laps && --watch->precise_laps == 0) stopwatch_start(watch);
}
