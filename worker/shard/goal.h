// The search for a derive stage's goal among the successors that are kept.
#pragma once

#include "proto/wire/shard.h"
#include "worker/shard/prepared.h"

static inline bool goal_is_open(const Prepared *prepared, Goal goal) {
  return prepared->goal.count && goal == GOAL_ABSENT;
}

// Tries the goal on a successor. A failure in it is no failure of the stage: the coordinator meets it again if the
// program does test this graph. Only being stopped leaves the runtime failed.
static inline Goal goal_try(const Prepared *prepared, Runtime *runtime, const Host *successor) {
  if (trials_hold(prepared->goal, runtime, successor)) return GOAL_FOUND;
  if (!runtime->failed) return GOAL_ABSENT;
  if (runtime->error.status != STATUS_STOPPED) runtime_recover(runtime);
  return GOAL_UNKNOWN;
}
