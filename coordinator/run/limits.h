// Stops the run that takes too much time, memory or disk, before the others suffer.
#pragma once

#include "coordinator/run/runs.h"

// What the runs may hold between them, given --memory or 0, and what the process may use.
uint64_t limits_memory(uint64_t option, uint64_t allowed);
// Several times a second: enforces deadlines, and looks at the disk.
void limits_watch(Runs *runs);
// On every turn of the loop.
void limits_enforce(Runs *runs);
