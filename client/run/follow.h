// Starting a run, and following its events to the end.
#pragma once

#include "client/link/link.h"
#include "proto/wire/submission.h"

// Both give the run's id once the coordinator has made it durable; *run is 0 to resume the latest unfinished one.
// If a signal comes first they still learn whether the run began, and leave the signal pending for `follow`.
bool run_submit(Link *link, const Submission *submission, const RunLimits *limits, uint64_t *run, Error *error);
bool run_resume(Link *link, const RunLimits *limits, uint64_t *run, Error *error);
// Stops a run, and returns it as `status` describes it: a new reference.
json_t *run_cancel(Link *link, uint64_t run, Error *error);

// Whoever shows a run. The JSON is borrowed.
typedef struct {
  // If this fails, the run is given up.
  bool (*event)(void *context, uint64_t run, const json_t *event, Error *error);
  // A few times a second while there is no event, with the run's "progress".
  void (*progress)(void *context, const json_t *progress);
  // About the cluster: that it has no workers, or that contact was lost.
  void (*news)(void *context, const char *news);
  void *context;
} Audience;

typedef enum {
  RUN_ENDED,     // for good: it finished or failed
  RUN_RESUMABLE, // it is stopped
  RUN_LEFT,      // it may be going on without us
} RunFate;

// Fails with the run's status and message unless it finishes; the message is empty if an "error" event gave it. On a
// signal, or if the audience fails, a run that is `owned` is cancelled, except that a cluster's outlives SIGHUP.
bool run_follow(Link *link, uint64_t run, bool owned, Audience audience, RunFate *fate, Error *error);
