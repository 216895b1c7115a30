// The runs of one store: starting, stopping and resuming them, and what clients may be told of them.
#pragma once

#include "coordinator/algebra/context.h"
#include "coordinator/eval/session.h"
#include "coordinator/run/record.h"
#include "proto/base/account.h"

typedef struct Runs Runs;

// What checkpoint.c last wrote of a run.
typedef struct {
  double time, next_grape; // by clock_now
  uint64_t grape_step;     // the step that the run was in
} Checkpoint;

// A run that is in progress, or whose end is not yet durable.
typedef struct {
  Runs *runs;
  RunRecord record;
  Task *task; // NULL once it has ended
  Session *session;
  Share share;
  Progress progress;
  Tallies tallies; // that are not yet in its stored profile
  Meter meter;
  double started;
  Checkpoint checkpoint;
  Account memory;
  double disk_bytes; // its part of the store's growth, in this attempt
  uint64_t activity; // its steps and graphs, when that was last shared out

  uint64_t ended_version; // of the store, when its end was written
  // Clients see only durable events. `pending_events` will be, once the store's version is `pending_version`.
  uint64_t durable_events, pending_events, pending_version;
  bool cancelled;
  bool lost_writes; // the store lost a batch while it was live
  bool unsaved;     // the store could not record its end
} Run;

// The names of a notebook between two cells. They are a cache: replaying the cells gives them again.
typedef struct {
  RunId last_cell;
  Session *session;
  double used;
} Notebook;

// The owner sets the first group of fields, and zeroes the rest.
struct Runs {
  Store *store;
  Scheduler *scheduler;
  Tasks *requests; // woken whenever a run has news
  uint64_t order_version;
  bool writable, service;
  const char *directory;
  IndexBudget budget;
  uint64_t memory; // that the runs may hold between them

  Tasks tasks;
  VECTOR(Run *) live;
  VECTOR(Notebook) notebooks;
  uint64_t store_bytes, disk_capacity, disk_reserve; // at the latest watch: the store's size, how large it could grow,
                                                     // and how much of that is kept for small runs
  bool rerunning_cell; // some task is running an earlier cell again; one at a time, since it writes that cell's journal
  bool urgent;         // somebody has begun to wait for what was written so far
  bool closing;        // runs that stop now stay in progress, for the next coordinator
  uint64_t noticed_version;
  uint64_t failures; // batches that the store lost
  Error failure;     // the latest
};

// Stops the runs and frees all. The store still has to be flushed.
void runs_close(Runs *runs);

// On every turn of the loop: keeps the store committing, and takes note of what is durable.
void runs_sync(Runs *runs);
// Several times a second: enforces deadlines, and records how far the runs are.
void runs_watch(Runs *runs, double now);
// From inside a request's task. Waits until all that was written so far is durable.
bool runs_await_store(Runs *runs, Task *task, Error *error);

// Records a new run of a "submit" message and starts it. It takes over the session, in which the program was checked.
RunId runs_submit(Runs *runs, const Message *message, const Submission *submission, const RunLimits *limits,
                  const char *owner, Session *session);
// Starts an unfinished run again. One that is running, or has ended for good, is left as it is.
bool runs_resume(Runs *runs, RunId id, const RunLimits *limits, Error *error);
// Starts a run that is not live, with the limits that its record has.
void runs_relaunch(Runs *runs, const RunRecord *record);
// Notes that a client has read the run's results to the end.
bool runs_deliver(Runs *runs, RunId id, Error *error);
// The run stops at its next turn.
bool runs_cancel(Runs *runs, RunId id, Error *error);

// NULL unless it is live.
Run *runs_find(const Runs *runs, RunId id);
// The run as a client may know it: an end or an event counts only once it is durable.
bool runs_record(Runs *runs, RunId id, RunRecord *record, Error *error);
// The same for every run, or for the unfinished ones and the latest `count`; oldest first.
bool runs_list(Runs *runs, RunRecords *records, Error *error);
bool runs_list_recent(Runs *runs, uint64_t count, RunRecords *records, Error *error);

// Fails if `gc` has freed the run's graphs.
bool runs_can_replay(const RunRecord *record, Error *error);
// If another release wrote the run's journal, drops it and marks the run as restarted. Returns whether it did.
bool runs_renew_journal(Runs *runs, RunRecord *record);
// To be called when the store reports that it lost a batch.
void runs_suffer_store_failure(Runs *runs, const Error *failure);

// What a run's program needs from here. The caller fills in what differs for a replay.
ContextSetup runs_context_setup(Runs *runs, RunId id, Share *share, Progress *progress);
