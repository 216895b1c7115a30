#include "coordinator/run/recovery.h"

#include "proto/base/system.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

// A kill from outside looks the same as one for lack of memory, and a healthy run loses its step in hand to each. So
// only a long series says anything about the run.
enum { MOST_DEATHS = 10, PROBATION_SECONDS = 2 };

static bool note_entry(void *argument, RecordKey key, Slice value) {
  RunRecord *record = argument;
  (void)value;
  if (key.number == record->id) record->journal_end = key.index + 1;
  return key.number == record->id;
}

// A run that gets further each time is healthy, whatever kills its coordinators.
static bool count_death(Store *store, RunRecord *record, Error *error) {
  uint64_t before = record->journal_end;
  if (!store_scan(store, (RecordKey){TABLE_JOURNAL, .number = record->id, .index = before}, note_entry, record, error))
    return false;
  if (record->journal_end > before) record->deaths = 0;
  record->deaths += !record->suspended;
  return true;
}

static void set_aside(Store *store, RunRecord *record) {
  record->state = RUN_STOPPED;
  record->status = STATUS_STOPPED;
  snprintf(record->message, sizeof record->message,
           "it was set aside, since the coordinator died %d times in a row while the run got no further", MOST_DEATHS);
  record_put(store, record);
  log_event("run %" PRIu64 " stopped: %s; `pergola resume %" PRIu64 "` tries it again", record->id, record->message,
            record->id);
}

bool runs_recover(Runs *runs, Error *error) {
  RunRecords records = {0};
  bool ok = record_list_recent(runs->store, 0, &records, error);
  for (size_t i = 0; ok && i < records.count; i++) {
    RunRecord *record = &records.items[i];
    if (record->state != RUN_RUNNING || !(ok = count_death(runs->store, record, error))) continue;
    if (record->deaths >= MOST_DEATHS)
      set_aside(runs->store, record);
    else
      runs_relaunch(runs, record);
  }
  free(records.items);
  // The counts must be on disk before any run can end this process. A full disk must not keep `gc` from being served.
  Error failure;
  if (ok && !store_flush(runs->store, &failure)) runs_suffer_store_failure(runs, &failure);
  return ok;
}

bool runs_on_probation(const Runs *runs) {
  for (size_t i = 0; i < runs->live.count; i++) {
    const Run *run = runs->live.items[i];
    if (run->record.deaths && clock_now() < run->started + PROBATION_SECONDS) return true;
  }
  return false;
}
