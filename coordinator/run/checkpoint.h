// Records how far a run in progress has got, for other processes that read the store, and for after a crash.
#pragma once

#include "coordinator/run/runs.h"

// Several times a second.
void checkpoint_watch(Run *run, double now);
// Stores the grape that the run's session has reached, and notes in the run's record whether there is one.
void checkpoint_grape(Run *run);
// After the store has lost a batch: takes the record's counts back to those that are in the store.
void checkpoint_restore(Run *run);
