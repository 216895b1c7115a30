// Decides what the runs still need, for `gc`, `rollback` and `deleteall`.
#pragma once

#include "coordinator/run/runs.h"

#define KEEP_UNREAD_SECONDS (7 * 24 * 60 * 60.0)

typedef struct {
  RunId discard;      // a run that is not running, to give up whatever speaks for it; or 0
  RunIds being_read;  // by this coordinator's clients
  double keep_unread; // seconds from its end for which an awaited run is kept
  bool dry_run;
} GcOptions;

// The caller frees the arrays.
typedef struct {
  Freed freed;
  RunIds runs;               // whose results were freed
  RunIds unread, being_read; // whose results were kept for that reason
} GcReport;

// Frees what no tag, unfinished run, open notebook or reader needs. What the other runs reported stays, marked as
// collected.
bool collect_garbage(Runs *runs, const GcOptions *options, GcReport *report, Error *error);

// context_rollback, for the Run that is `owner`.
bool roll_back(void *owner, const Span *roots, size_t root_count, bool everything, Freed *freed, Error *error);
