// A run as it stands now: its status and its events so far, as docs/protocol.md gives them.
#pragma once

#include "client/link/link.h"
#include "client/run/fields.h"

typedef struct {
  uint64_t id;
  json_t *status, *events;
} RunRecord;

// An id of 0 asks for the latest run. It fails if `gc` has freed the run's graphs. The caller frees it in any case.
bool run_record_fetch(Link *link, uint64_t id, RunRecord *run, Error *error);
void run_record_free(RunRecord *run);
// The run's profile: a new list, or NULL on failure. It is empty from a release that keeps none.
json_t *run_record_profile(Link *link, uint64_t id, Error *error);

// Appends a sentence, safe on a terminal, unless the run has finished.
void run_record_warning(const RunRecord *run, Buffer *out);
// Whether a failure is only that the run's own `rollback` has freed a graph. If so, the error is made to say that.
bool run_record_explains(const RunRecord *run, Error *error);
// The last "result" or "error" event that has a grape, on the given line unless that is 0; or NULL. A line of the
// program itself comes before the same line of a file that it loads.
const json_t *run_record_grape(const RunRecord *run, uint64_t line);
