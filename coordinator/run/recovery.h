// Taking up the runs that were in progress when the store was last closed.
#pragma once

#include "coordinator/run/runs.h"

// A run that may be what keeps ending the coordinator is stopped instead.
bool runs_recover(Runs *runs, Error *error);
// Whether a run has just been taken up after a death. What it achieves should then be durable at once, since the next
// death would otherwise count against it too.
bool runs_on_probation(const Runs *runs);
