#include "coordinator/run/checkpoint.h"

#include "coordinator/run/profile.h"
#include "proto/base/system.h"

#include <math.h>

#define IDLE_SECONDS 5.0 // a run that derives nothing still has its time brought up to date
#define GRAPE_SECONDS 0.25
// A long grape is written so seldom that this takes little of the time, and of the disk's.
enum { REST_FACTOR = 100, GRAPE_BYTES_A_SECOND = 256 << 10 };
// More elements would hold up the other runs. Only a small grape may take the store past --max-store.
enum { MOST_ELEMENTS = 1 << 20, SMALL_GRAPE_BYTES = 64 << 10 };

static bool store_grape(Run *run, const Grape *grape, size_t *size) {
  Store *store = run->runs->store;
  if (grape->length > MOST_ELEMENTS) return false;
  Buffer bytes = {0};
  grape_encode(&bytes, grape);
  *size = bytes.size;
  bool fits = bytes.size <= SMALL_GRAPE_BYTES || store_check_room(store, bytes.size, &(Error){0});
  if (fits)
    store_put(store, (RecordKey){TABLE_GRAPES, .number = run->record.id, .index = GRAPE_REACHED}, buffer_slice(&bytes));
  buffer_free(&bytes);
  return fits;
}

void checkpoint_grape(Run *run) {
  double started = clock_now();
  uint32_t line = 0;
  size_t size = 0;
  const Grape *grape = run->session ? session_reached(run->session, &line) : NULL;
  // If it is too large, what the same form had reached earlier stays.
  bool stands = grape && (store_grape(run, grape, &size) || line == run->record.reached_line);
  run->record.reached_line = stands ? line : 0;
  if (!grape) return;
  run->checkpoint.grape_step = run->progress.steps;
  run->checkpoint.next_grape =
      started + fmax(GRAPE_SECONDS, fmax(REST_FACTOR * (clock_now() - started), (double)size / GRAPE_BYTES_A_SECOND));
}

void checkpoint_watch(Run *run, double now) {
  Checkpoint *last = &run->checkpoint;
  const Progress *progress = &run->progress;
  bool idle = now >= last->time + IDLE_SECONDS;
  bool grape_is_due = now >= last->next_grape && (idle || progress->steps != last->grape_step);
  if (!idle && !grape_is_due && progress->graphs == run->record.graphs && progress->derived == run->record.derived &&
      !run->tallies.list.count)
    return;
  if (grape_is_due) checkpoint_grape(run);
  profile_save(run->runs->store, run->record.id, &run->tallies);
  last->time = now;
  run->record.graphs = progress->graphs;
  run->record.derived = progress->derived;
  RunRecord record = run->record;
  record.seconds += now - run->started;
  record_put(run->runs->store, &record);
}

void checkpoint_restore(Run *run) {
  RunRecord stored;
  if (!record_get(run->runs->store, run->record.id, &stored, &(Error){0})) stored = (RunRecord){0};
  run->record.graphs = stored.graphs;
  run->record.derived = stored.derived;
  run->record.reached_line = stored.reached_line;
}
