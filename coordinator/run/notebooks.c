#include "coordinator/run/notebooks.h"

#include "proto/base/system.h"

#include <inttypes.h>
#include <stdlib.h>

#define RERUN_WAIT_SECONDS 0.05

// NULL if it is not in memory.
static Session *remove_notebook(Runs *runs, RunId last_cell) {
  for (size_t i = 0; i < runs->notebooks.count; i++) {
    Notebook notebook = runs->notebooks.items[i];
    if (notebook.last_cell != last_cell) continue;
    runs->notebooks.items[i] = runs->notebooks.items[--runs->notebooks.count];
    return notebook.session;
  }
  return NULL;
}

void notebook_drop(Runs *runs, RunId last_cell) {
  Session *session = remove_notebook(runs, last_cell);
  if (session) session_destroy(session);
}

void notebook_put(Runs *runs, RunId last_cell, Session *session) {
  if (last_cell == 0) {
    session_destroy(session);
    return;
  }
  notebook_drop(runs, last_cell);
  vector_push(&runs->notebooks, (Notebook){last_cell, session, clock_now()});
}

void notebook_supersede(Runs *runs, RunId cell) {
  Run *live = runs_find(runs, cell);
  RunRecord stored, *record = live ? &live->record : &stored;
  if (!cell || (!live && !record_get(runs->store, cell, record, &(Error){0})) || !record_is_unfinished(record)) return;
  record->superseded = true;
  record_put(runs->store, record);
}

void notebooks_expire(Runs *runs, double before) {
  for (size_t i = runs->notebooks.count; i--;)
    if (runs->notebooks.items[i].used < before) notebook_drop(runs, runs->notebooks.items[i].last_cell);
}

bool notebook_cells(Runs *runs, RunId last_cell, RunIds *cells, Error *error) {
  for (RunRecord record = {.after = last_cell}; record.after;) {
    vector_push(cells, record.after);
    if (!runs_record(runs, record.after, &record, error)) return false;
  }
  return true;
}

static bool can_follow(Runs *runs, RunId cell, RunRecord *record, Error *error) {
  const Run *live = runs_find(runs, cell);
  return runs_record(runs, cell, record, error) && runs_can_replay(record, error) &&
         (!live || !live->task || FAIL(error, STATUS_INVALID, "run %" PRIu64 " is still running", cell));
}

static bool free_nothing(void *owner, const Span *roots, size_t root_count, bool everything, Freed *freed,
                         Error *error) {
  (void)owner, (void)roots, (void)root_count, (void)everything, (void)error;
  *freed = (Freed){0};
  return true;
}

// A cell that has lost its journal does its work again, for its names alone: what it reported and tagged stays.
static bool replay(Runs *runs, const RunRecord *record, Task *task, Session *session, Error *error) {
  Submission submission;
  Message *message = submission_get(runs->store, record->id, &submission, error);
  if (!message) return false;
  Share share = {.task = task};
  ContextSetup setup = runs_context_setup(runs, record->id, &share, &(Progress){0});
  setup.plain = submission.plain;
  setup.replay_only = !record->restarted;
  setup.stored_events = UINT64_MAX;
  setup.rollback = free_nothing;
  setup.stop_in_form = record->stopped_in_form;
  // Only its journal knew where such a cell was when its process died.
  if (record->restarted && !record->stopped_in_form && record->state != RUN_FINISHED && record->state != RUN_FAILED)
    setup.stop_in_form = 1;
  Context *context = context_new(&setup);
  // A cell that failed or was stopped does so again, at the same place, and keeps what it had declared.
  Rerun rerun = {1, &record->id, .keeps_names = true, .trusts_pins = !record->rolled_back && !submission.keep_going};
  bool ok = session_run(session, &submission, rerun, context, error) || error->status != STATUS_UNAVAILABLE;
  context_destroy(context);
  share_free(&share);
  message_destroy(message);
  return ok && pace_tick(task_pace(task), error);
}

static bool replay_cell(Runs *runs, RunId cell, Task *task, Session *session, Error *error) {
  RunRecord record;
  if (!can_follow(runs, cell, &record, error)) return false;
  runs_renew_journal(runs, &record);
  if (!record.restarted) return replay(runs, &record, task, session, error);
  while (runs->rerunning_cell)
    if (!task_sleep(task, clock_now() + RERUN_WAIT_SECONDS, error)) return false;
  runs->rerunning_cell = true;
  bool ok = replay(runs, &record, task, session, error);
  runs->rerunning_cell = false;
  return ok;
}

bool notebook_take(Runs *runs, RunId last_cell, Task *task, Session **session, Error *error) {
  if ((*session = remove_notebook(runs, last_cell))) return true;
  *session = session_new();
  RunIds cells = {0};
  bool ok = notebook_cells(runs, last_cell, &cells, error);
  while (ok && cells.count) ok = replay_cell(runs, cells.items[--cells.count], task, *session, error);
  free(cells.items);
  // Others had turns during the replay, and `gc` or `resume` may have been among them.
  if (ok && (!last_cell || can_follow(runs, last_cell, &(RunRecord){0}, error))) return true;
  error_prefix(error, "the notebook's earlier cells cannot be taken up again: ");
  session_destroy(*session);
  *session = NULL;
  return false;
}
