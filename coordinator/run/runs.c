#include "coordinator/run/runs.h"

#include "coordinator/run/checkpoint.h"
#include "coordinator/run/cleanup.h"
#include "coordinator/run/limits.h"
#include "coordinator/run/notebooks.h"
#include "coordinator/run/profile.h"
#include "coordinator/run/recovery.h"
#include "proto/base/system.h"
#include "proto/base/text.h"

#include <inttypes.h>
#include <malloc.h>
#include <math.h>
#include <stdlib.h>

Run *runs_find(const Runs *runs, RunId id) {
  for (size_t i = 0; i < runs->live.count; i++)
    if (runs->live.items[i]->record.id == id) return runs->live.items[i];
  return NULL;
}

static void forget(Runs *runs, Run *run) {
  size_t place = 0;
  while (runs->live.items[place] != run) place++;
  runs->live.items[place] = runs->live.items[--runs->live.count];
  free(run);
}

ContextSetup runs_context_setup(Runs *runs, RunId id, Share *share, Progress *progress) {
  return (ContextSetup){runs->store, &runs->budget, runs->scheduler, share, progress, id, .rollback = roll_back};
}

static bool count_event(void *argument, RecordKey key, Slice value) {
  Run *run = argument;
  (void)value;
  if (key.number == run->record.id) run->durable_events = key.index + 1;
  return key.number == run->record.id;
}

static bool count_stored_events(Run *run, Error *error) {
  RecordKey from = {TABLE_EVENTS, .number = run->record.id, .index = run->durable_events};
  return store_scan(run->runs->store, from, count_event, run, error);
}

static bool execute(Run *run, Error *error) {
  Runs *runs = run->runs;
  Submission submission;
  Message *message = submission_get(runs->store, run->record.id, &submission, error);
  if (!message) return false;
  RunIds cells = {0};
  bool ok = (!run->record.restarted || notebook_cells(runs, run->record.id, &cells, error)) &&
            (run->session || notebook_take(runs, submission.after, run->task, &run->session, error));
  if (ok) {
    ContextSetup setup = runs_context_setup(runs, run->record.id, &run->share, &run->progress);
    setup.plain = submission.plain;
    setup.max_graphs = run->record.max_graphs;
    setup.tallies = &run->tallies;
    setup.stored_events = run->durable_events;
    setup.owner = run;
    Context *context = context_new(&setup);
    Rerun rerun = {cells.count, cells.items, .trusts_pins = !run->record.rolled_back && !submission.keep_going};
    ok = session_run(run->session, &submission, rerun, context, error);
    context_destroy(context);
    if (!run->lost_writes) checkpoint_grape(run);
    session_forget_reached(run->session);
    // After a store failure the session may name graphs that are gone.
    if (submission.notebook && !run->lost_writes && (ok || error->status != STATUS_UNAVAILABLE))
      notebook_put(runs, run->record.id, run->session);
    else
      session_destroy(run->session);
    run->session = NULL;
  }
  free(cells.items);
  message_destroy(message);
  return ok;
}

static void conclude(Run *run, const Error *failure) {
  RunRecord *record = &run->record;
  record->status = failure ? failure->status : STATUS_OK;
  record->state = !failure ? RUN_FINISHED : failure->status <= STATUS_INVALID ? RUN_FAILED : RUN_STOPPED;
  record->ended = clock_unix();
  if (record->state == RUN_STOPPED) record->stopped_in_form = run->progress.forms ? run->progress.forms : 1;
  text_copy(record->message, sizeof record->message, failure ? failure->message : "");
  record->events = run->progress.events > run->durable_events ? run->progress.events : run->durable_events;
  record_put(run->runs->store, record);
  run->ended_version = store_version(run->runs->store);
  run->runs->urgent = true;
  if (!run->runs->service) return;
  if (failure)
    log_event("run %" PRIu64 " %s: %s", record->id, record->state == RUN_FAILED ? "failed" : "stopped",
              failure->message);
  else
    log_event("run %" PRIu64 " finished: %" PRIu64 " graphs in %.2f s", record->id, record->graphs, record->seconds);
}

static void run_body(Task *task, void *argument) {
  Run *run = argument;
  Error error;
  account_switch(&run->memory);
  bool ok = pace_tick(task_pace(task), &error) && execute(run, &error);
  account_switch(NULL);
  if (run->session) session_destroy(run->session);
  run->session = NULL;
  share_free(&run->share);
  profile_save(run->runs->store, run->record.id, &run->tallies);
  account_close(&run->memory);
  if (!ok && run->runs->service) malloc_trim(0); // it may have been stopped for its size
  run->task = NULL;
  run->record.seconds += clock_now() - run->started;
  if (run->lost_writes) { // whatever else it thinks, what it did is not all in the store
    conclude(run, &run->runs->failure);
    return;
  }
  run->record.graphs = run->progress.graphs;
  run->record.derived = run->progress.derived;
  run->record.suspended = !ok && run->runs->closing && error.status > STATUS_INVALID;
  if (run->record.suspended)
    record_put(run->runs->store, &run->record);
  else
    conclude(run, ok ? NULL : &error);
}

static Run *launch(Runs *runs, const RunRecord *record) {
  Run *run = memory_new(1, sizeof *run);
  *run = (Run){.runs = runs, .record = *record, .started = clock_now()};
  run->record.state = RUN_RUNNING;
  run->record.status = STATUS_OK;
  run->record.message[0] = 0;
  run->record.stopped_in_form = 0;
  run->record.suspended = false;
  run->checkpoint.time = run->started;
  run->task = task_start(&runs->tasks, run_body, run);
  run->share = (Share){.task = run->task, .shard_size = record->shard_size};
  vector_push(&runs->live, run);
  return run;
}

static void set_limits(const Runs *runs, RunRecord *record, const RunLimits *limits) {
  record->max_graphs = limits->max_graphs;
  record->shard_size = limits->shard_size;
  record->awaited = limits->awaited && runs->service;
  record->deaths = 0;
  record->timeout = limits->timeout;
  record->deadline = limits->timeout > 0 ? clock_unix() + limits->timeout : 0;
}

RunId runs_submit(Runs *runs, const Message *message, const Submission *submission, const RunLimits *limits,
                  const char *owner, Session *session) {
  RunRecord record = {.id = store_new_run(runs->store),
                      .submitted = floor(clock_unix()),
                      .order_version = runs->order_version,
                      .journal_version = JOURNAL_VERSION,
                      .after = submission->after};
  text_copy(record.name, sizeof record.name, submission->program.name);
  text_copy(record.owner, sizeof record.owner, owner);
  set_limits(runs, &record, limits);
  store_put(runs->store, (RecordKey){TABLE_SUBMISSIONS, .number = record.id}, message_encoded(message));
  record_put(runs->store, &record);
  notebook_supersede(runs, record.after);
  launch(runs, &record)->session = session;
  if (runs->service)
    log_event("run %" PRIu64 " submitted%s%s: %s", record.id, *owner ? " by " : "", owner, record.name);
  return record.id;
}

bool runs_can_replay(const RunRecord *record, Error *error) {
  return !record->collected || FAIL(error, STATUS_INVALID,
                                    "the graphs of run %" PRIu64 " have been freed; run its program again", record->id);
}

bool runs_renew_journal(Runs *runs, RunRecord *record) {
  if (record->order_version == runs->order_version && record->journal_version == JOURNAL_VERSION) return false;
  store_delete_run(runs->store, TABLE_JOURNAL, record->id);
  rerun_keep_pins(runs->store, record->id);
  record->order_version = runs->order_version;
  record->journal_version = JOURNAL_VERSION;
  record->restarted = true;
  record_put(runs->store, record);
  if (runs->service)
    log_event("run %" PRIu64 " starts again from its submission: its journal is of another release", record->id);
  return true;
}

// Its events are counted at once, so that a client never sees fewer than before.
void runs_relaunch(Runs *runs, const RunRecord *record) {
  Run *run = launch(runs, record);
  if (runs_renew_journal(runs, &run->record)) { // this release may report other things, or in another order
    store_delete_run(runs->store, TABLE_EVENTS, record->id);
    run->record.reached_line = run->record.journal_end = 0;
  }
  record_put(runs->store, &run->record);
  Error error;
  if (!count_stored_events(run, &error)) task_stop(run->task, &error);
  if (runs->service) log_event("run %" PRIu64 " resumed: %s", record->id, record->name);
}

bool runs_resume(Runs *runs, RunId id, const RunLimits *limits, Error *error) {
  Run *live = runs_find(runs, id);
  if (live && !live->unsaved) return true;
  RunRecord record;
  if (!runs_record(runs, id, &record, error)) return false;
  if (record.state == RUN_FINISHED || record.state == RUN_FAILED) return true;
  if (record.superseded)
    return FAIL(
        error, STATUS_INVALID,
        "run %" PRIu64 " is a notebook's cell, and later cells have built on where it stopped; run the cell again", id);
  if (!runs_can_replay(&record, error)) return false;
  if (live) forget(runs, live);
  notebook_drop(runs, id);
  set_limits(runs, &record, limits);
  runs_relaunch(runs, &record);
  return true;
}

bool runs_deliver(Runs *runs, RunId id, Error *error) {
  Run *live = runs_find(runs, id);
  RunRecord stored, *record = live ? &live->record : &stored;
  if (!live && !record_get(runs->store, id, record, error)) return false;
  if (!record->awaited || record->state == RUN_RUNNING || !runs->writable) return true;
  record->awaited = false;
  record_put(runs->store, record);
  return true;
}

bool runs_cancel(Runs *runs, RunId id, Error *error) {
  Error why;
  error_set(&why, STATUS_STOPPED, (Position){0}, "cancelled");
  Run *live = runs_find(runs, id);
  if (live) {
    live->cancelled = true;
    if (live->task) task_stop(live->task, &why);
    return true;
  }
  // A run whose process died is marked, so that no coordinator takes it up.
  RunRecord record;
  if (!record_get(runs->store, id, &record, error)) return false;
  if (record.state != RUN_RUNNING) return true;
  record.state = RUN_STOPPED;
  record.status = why.status;
  text_copy(record.message, sizeof record.message, why.message);
  record_put(runs->store, &record);
  return true;
}

static void as_known(const Run *run, RunRecord *record) {
  *record = run->record;
  record->events = run->durable_events;
  if (run->unsaved) return;
  record->state = RUN_RUNNING;
  record->status = STATUS_OK;
  record->message[0] = 0;
  if (!run->lost_writes) {
    record->graphs = run->progress.graphs;
    record->derived = run->progress.derived;
  }
  if (run->task) record->seconds += clock_now() - run->started;
}

bool runs_record(Runs *runs, RunId id, RunRecord *record, Error *error) {
  const Run *live = runs_find(runs, id);
  if (live) as_known(live, record);
  return live || record_get(runs->store, id, record, error);
}

static void show_as_known(const Runs *runs, RunRecords *records) {
  for (size_t i = 0; i < records->count; i++) {
    const Run *live = runs_find(runs, records->items[i].id);
    if (live) as_known(live, &records->items[i]);
  }
}

bool runs_list(Runs *runs, RunRecords *records, Error *error) {
  if (!record_list(runs->store, records, error)) return false;
  show_as_known(runs, records);
  return true;
}

bool runs_list_recent(Runs *runs, uint64_t count, RunRecords *records, Error *error) {
  if (!record_list_recent(runs->store, count, records, error)) return false;
  show_as_known(runs, records);
  return true;
}

// All that was not durable is gone, so every run must stop: its memory is ahead of the store.
void runs_suffer_store_failure(Runs *runs, const Error *failure) {
  runs->failure = *failure;
  tasks_wake_all(runs->requests);
  if (runs->service) log_event("%s", runs->failure.message);
  runs->failures++;
  notebooks_expire(runs, INFINITY);
  for (size_t i = runs->live.count; i--;) {
    Run *run = runs->live.items[i];
    Error ignored;
    count_stored_events(run, &ignored);
    checkpoint_restore(run);
    run->progress.events = run->pending_events = run->durable_events;
    run->unsaved |= run->lost_writes && !run->task; // this was its attempt to say why it stopped
    run->lost_writes = true;
    if (run->task)
      task_stop(run->task, &runs->failure);
    else if (!run->unsaved)
      conclude(run, &runs->failure);
  }
}

static void note_durable(Run *run, uint64_t durable) {
  Runs *runs = run->runs;
  if (run->pending_events > run->durable_events && durable >= run->pending_version)
    run->durable_events = run->pending_events;
  if (run->pending_events <= run->durable_events && run->progress.events > run->durable_events) {
    run->pending_events = run->progress.events;
    run->pending_version = store_version(runs->store);
    runs->urgent = true;
  }
}

static void note_all_durable(Runs *runs) {
  uint64_t durable = store_durable_version(runs->store);
  size_t kept = 0;
  for (size_t i = 0; i < runs->live.count; i++) {
    Run *run = runs->live.items[i];
    note_durable(run, durable);
    if (run->task || run->unsaved || durable < run->ended_version)
      runs->live.items[kept++] = run;
    else
      free(run);
  }
  runs->live.count = kept;
  if (durable != runs->noticed_version) tasks_wake_all(runs->requests);
  runs->noticed_version = durable;
}

void runs_sync(Runs *runs) {
  limits_enforce(runs);
  runs->urgent |= runs_on_probation(runs);
  do {
    Error error;
    bool ok = store_sync(runs->store, runs->urgent, &error);
    runs->urgent = false;
    if (!ok) runs_suffer_store_failure(runs, &error);
    note_all_durable(runs);
  } while (runs->urgent);
}

bool runs_await_store(Runs *runs, Task *task, Error *error) {
  uint64_t version = store_version(runs->store), failures = runs->failures;
  runs->urgent = true;
  while (runs->failures == failures && store_durable_version(runs->store) < version)
    if (!task_sleep(task, INFINITY, error)) return false;
  if (runs->failures != failures) *error = runs->failure;
  return runs->failures == failures;
}

void runs_watch(Runs *runs, double now) {
  enum { NOTEBOOK_IDLE_SECONDS = 24 * 60 * 60 };
  for (size_t i = 0; i < runs->live.count; i++) {
    Run *run = runs->live.items[i];
    meter_update(&run->meter, run->progress.derived, now);
    if (run->task && !run->lost_writes) checkpoint_watch(run, now);
  }
  limits_watch(runs);
  notebooks_expire(runs, now - NOTEBOOK_IDLE_SECONDS);
}

void runs_close(Runs *runs) {
  Error why;
  error_set(&why, STATUS_STOPPED, (Position){0}, "the coordinator is shutting down");
  runs->closing = true;
  tasks_finish(&runs->tasks, &why);
  for (size_t i = 0; i < runs->live.count; i++) free(runs->live.items[i]);
  notebooks_expire(runs, INFINITY);
  free(runs->live.items);
  free(runs->notebooks.items);
}
