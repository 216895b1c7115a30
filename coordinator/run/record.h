// What the store says of a run, apart from its submission, journal and events. It is kept as a JSON object.
#pragma once

#include "proto/wire/submission.h"
#include "store/store.h"

typedef enum { RUN_RUNNING, RUN_FINISHED, RUN_FAILED, RUN_STOPPED } RunState;

typedef struct {
  RunId id;
  char name[256];
  RunState state;
  Status status;
  char message[sizeof((Error){0}).message];
  double submitted; // Unix time
  double seconds;   // of all attempts that ended
  uint64_t events, graphs, derived;
  bool collected;   // `gc` has dropped its journal and grapes
  bool rolled_back; // `rollback` may have freed graphs of the grapes that it reported

  uint64_t order_version, journal_version; // under which its journal can be replayed
  bool restarted;                          // it lost a journal that did not fit, and ran again from its submission
  RunId after;
  uint64_t stopped_in_form; // from 1, or 0 if it was not stopped
  bool superseded;          // a later cell has built on where it stopped, so it must stay there
  // Of the attempt in progress, so that they hold across a restart. The deadline is a Unix time, or 0.
  uint64_t max_graphs, shard_size;
  double deadline, timeout;
} RunRecord;

typedef VECTOR(RunRecord) RunRecords;
typedef VECTOR(RunId) RunIds;

// Whether it could still go on, so that `gc` leaves it alone.
static inline bool record_is_unfinished(const RunRecord *record) {
  return (record->state == RUN_RUNNING || record->state == RUN_STOPPED) && !record->collected && !record->superseded;
}

void record_put(Store *store, const RunRecord *record);
// A run that is not there fails with STATUS_INVALID.
bool record_get(Store *store, RunId id, RunRecord *record, Error *error);
// Appends every run's, oldest first. The caller frees the array.
bool record_list(Store *store, RunRecords *records, Error *error);
// A new object with the keys that `status` shows.
json_t *record_json(const RunRecord *record);

// The run's "submit" message, which the caller destroys, read into *submission; NULL on failure.
Message *submission_get(Store *store, RunId id, Submission *submission, Error *error);
