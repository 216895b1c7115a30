// Charges rules with their matches and their time.
//
// The precise clock costs as much as a small match, so it is read only so often. After that the coarse one, which moves
// every few milliseconds, takes samples.
#pragma once

#include "proto/wire/tally.h"

#include <time.h>

// The owner sets the first two fields.
typedef struct {
  Tallies *tallies;
  unsigned precise_laps;
  uint64_t since;
} Stopwatch;

static inline uint64_t stopwatch_now(const Stopwatch *watch) {
  struct timespec now;
  clock_gettime(watch->precise_laps ? CLOCK_MONOTONIC : CLOCK_MONOTONIC_COARSE, &now);
  return (uint64_t)now.tv_sec * 1000000000U + (uint64_t)now.tv_nsec;
}

static inline void stopwatch_start(Stopwatch *watch) { watch->since = stopwatch_now(watch); }

// Charges the time since the start or the last lap.
static inline void stopwatch_lap(Stopwatch *watch, CallId call, uint64_t matches) {
  uint64_t now = stopwatch_now(watch);
  Tally *tally = tally_of(watch->tallies, call);
  tally->matches += matches;
  tally->nanoseconds += now - watch->since;
  watch->since = now;
  if (watch->precise_laps && --watch->precise_laps == 0) stopwatch_start(watch);
}
