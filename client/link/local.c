#include "client/link/local.h"

#include "client/system/cores.h"
#include "proto/base/system.h"
#include "worker/serve.h"

#include <errno.h>
#include <malloc.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <zmq.h>

// Programs nest, and a thread's default stack follows `ulimit -s`.
enum { STACK_BYTES = 8 << 20 };
enum { MOST_DEFAULT_THREADS = 16 };

struct Local {
  CoordinatorOptions options;
  Coordinator *coordinator;
  Worker *worker;
  pthread_t thread;
  atomic_bool failed; // set after `failure`
  Error failure;
};

static void *serve(void *context) {
  Local *local = context;
  local->failed = !coordinator_serve(local->coordinator, &local->failure);
  return NULL;
}

// The index is at most a fifth of a search's work, and each of its threads reads all that is offered.
static unsigned default_threads(void) {
  unsigned half = (cores_available() + 1) / 2;
  return half < MOST_DEFAULT_THREADS ? half : MOST_DEFAULT_THREADS;
}

Local *local_start(const CoordinatorOptions *options, unsigned workers, Error *error) {
  Local *local = memory_new(1, sizeof *local);
  local->options = *options;
  local->options.store.certificate_scheme = worker_certificate_scheme();
  local->options.order_version = worker_order_version();
  if (!options->threads) local->options.threads = default_threads();
  local->coordinator = coordinator_new(&local->options, error);
  if (!local->coordinator || !thread_start(&local->thread, STACK_BYTES, serve, local, error)) {
    if (local->coordinator) coordinator_destroy(local->coordinator);
    free(local);
    return NULL;
  }
  if (!workers) return local;
  local->worker = worker_start(&local->options.listen, workers, false, error);
  if (local->worker) return local;
  Error ignored;
  local_stop(local, &ignored);
  return NULL;
}

const char *local_endpoint(const Local *local) { return coordinator_endpoint(local->coordinator); }

void local_reload(Local *local) { coordinator_reload(local->coordinator); }

bool local_check(Local *local, Error *error) {
  if (!local->failed) return !local->worker || !worker_refused(local->worker, error);
  *error = local->failure;
  return false;
}

bool local_stop(Local *local, Error *error) {
  mallopt(M_TRIM_THRESHOLD, -1); // the process is about to end, and giving its heaps back bit by bit is slow
  if (local->worker) worker_stop(local->worker);
  coordinator_stop(local->coordinator);
  pthread_join(local->thread, NULL);
  coordinator_destroy(local->coordinator);
  bool sound = !local->failed;
  if (!sound) *error = local->failure;
  free(local);
  return sound;
}

void *messaging_new(Error *error) {
  void *context = zmq_ctx_new();
  if (!context) error_set(error, STATUS_UNAVAILABLE, (Position){0}, "cannot start ZeroMQ: %s", zmq_strerror(errno));
  return context;
}
