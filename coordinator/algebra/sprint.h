// A loop whose grape ends in one graph is handed to a worker, which runs many rounds of it for one message.
#pragma once

#include "coordinator/algebra/derive.h"

// Where a loop stands. All zeros is its start.
typedef struct {
  uint64_t rounds;
  bool finished;
  uint64_t next_try, wait; // in rounds. Each try that gains little doubles the wait
} Sprint;

// Takes *grape through as many rounds as pay. Unless that finishes the loop, the caller must do the next round itself,
// and that is counted already. It is journalled.
bool sprint_ahead(Workshop *workshop, const Step *loop, Sprint *sprint, Grape **grape, StageNews *news, Error *error);
