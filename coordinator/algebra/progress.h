// Where a run stands. It outlives the run's context, and `status` reads it.
#pragma once

#include "proto/rule/step.h"

typedef struct {
  uint64_t events;  // emitted, or passed over in replay
  uint64_t forms;   // begun
  uint64_t steps;   // begun
  uint64_t graphs;  // stored
  uint64_t derived; // rule applications
  uint64_t duplicates;
  char step_name[64];
  uint32_t step_line;
} Progress;

static inline void progress_begin_step(Progress *progress, StepPlace place) {
  progress->steps++;
  progress->step_line = place.position.line;
  strncpy(progress->step_name, place.name ? place.name : "", sizeof progress->step_name - 1);
}
