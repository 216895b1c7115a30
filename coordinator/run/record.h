// What the store says of a run, apart from its submission, journal and events. It is kept as a JSON object.
#pragma once

#include "proto/wire/keys.h"
#include "proto/wire/submission.h"
#include "store/store.h"

typedef enum { RUN_RUNNING, RUN_FINISHED, RUN_FAILED, RUN_STOPPED } RunState;

typedef struct {
  RunId id;
  char name[256];
  char owner[KEY_NAME_BYTES]; // the name of the key that submitted it
  RunState state;
  Status status;
  char message[sizeof((Error){0}).message];
  double submitted, ended; // Unix times
  double seconds;          // of all attempts
  uint64_t events, graphs, derived;
  uint64_t reached_line; // of the unfinished form whose grape so far is kept as GRAPE_REACHED, or 0
  bool awaited;          // no client has read its results to the end yet
  bool collected;        // `gc` has dropped its journal and grapes
  bool rolled_back;      // `rollback` may have freed graphs of the grapes that it reported

  uint64_t order_version, journal_version; // under which its journal can be replayed
  bool restarted;                          // it lost a journal that did not fit, and ran again from its submission
  RunId after;
  uint64_t stopped_in_form; // from 1, or 0 if it was not stopped
  bool superseded;          // a later cell has built on where it stopped, so it must stay there
  // Coordinators that have died under it since its journal last grew, and how long that was.
  uint64_t deaths, journal_end;
  bool suspended; // its coordinator ended cleanly
  // Of the attempt in progress, so that they hold across a restart. The deadline is a Unix time, or 0.
  uint64_t max_graphs, shard_size;
  double deadline, timeout;
} RunRecord;

// Events number their grapes from 1.
enum { GRAPE_REACHED = 0 };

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
// Appends those of the unfinished runs and of the latest `count`, oldest first. Other runs add nothing to the cost.
bool record_list_recent(Store *store, uint64_t count, RunRecords *records, Error *error);
// A new object with the keys that `status` shows.
json_t *record_json(const RunRecord *record);

// The run's "submit" message, which the caller destroys, read into *submission; NULL on failure.
Message *submission_get(Store *store, RunId id, Submission *submission, Error *error);
