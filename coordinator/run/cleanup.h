// Decides what the runs still need, for `gc`, `rollback` and `deleteall`.
#pragma once

#include "coordinator/run/runs.h"

// Frees what no tag, unfinished run or open notebook needs. `discard` is a stopped run to give up too, or 0.
// What the other runs reported stays, marked as collected.
bool collect_garbage(Runs *runs, RunId discard, Freed *freed, Error *error);

// context_rollback, for the Run that is `owner`.
bool roll_back(void *owner, const Span *roots, size_t root_count, bool everything, Freed *freed, Error *error);
