#include "client/link/host.h"

#include "client/system/cores.h"
#include "proto/base/system.h"
#include "worker/serve.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <zmq.h>

// Programs nest, and a thread's default stack follows `ulimit -s`.
enum { STACK_BYTES = 8 << 20 };
enum { MOST_DEFAULT_THREADS = 16 };

struct Host {
  CoordinatorOptions options;
  Coordinator *coordinator;
  Worker *worker;
  pthread_t thread;
  atomic_bool failed; // set after `failure`
  Error failure;
};

static void *serve(void *context) {
  Host *host = context;
  host->failed = !coordinator_serve(host->coordinator, &host->failure);
  return NULL;
}

// The index is at most a fifth of a search's work, and each of its threads reads all that is offered.
static unsigned default_threads(void) {
  unsigned half = (cores_available() + 1) / 2;
  return half < MOST_DEFAULT_THREADS ? half : MOST_DEFAULT_THREADS;
}

Host *host_start(const CoordinatorOptions *options, unsigned workers, Error *error) {
  Host *host = memory_new(1, sizeof *host);
  host->options = *options;
  host->options.store.certificate_scheme = worker_certificate_scheme();
  host->options.order_version = worker_order_version();
  if (!options->threads) host->options.threads = default_threads();
  host->coordinator = coordinator_new(&host->options, error);
  if (!host->coordinator || !thread_start(&host->thread, STACK_BYTES, serve, host, error)) {
    if (host->coordinator) coordinator_destroy(host->coordinator);
    free(host);
    return NULL;
  }
  if (!workers) return host;
  host->worker = worker_start(&host->options.listen, workers, false, error);
  if (host->worker) return host;
  Error ignored;
  host_stop(host, &ignored);
  return NULL;
}

const char *host_endpoint(const Host *host) { return coordinator_endpoint(host->coordinator); }

void host_reload(Host *host) { coordinator_reload(host->coordinator); }

bool host_check(Host *host, Error *error) {
  if (!host->failed) return !host->worker || !worker_refused(host->worker, error);
  *error = host->failure;
  return false;
}

bool host_stop(Host *host, Error *error) {
  if (host->worker) worker_stop(host->worker);
  coordinator_stop(host->coordinator);
  pthread_join(host->thread, NULL);
  coordinator_destroy(host->coordinator);
  bool sound = !host->failed;
  if (!sound) *error = host->failure;
  free(host);
  return sound;
}

void *messaging_new(Error *error) {
  void *context = zmq_ctx_new();
  if (!context) error_set(error, STATUS_UNAVAILABLE, (Position){0}, "cannot start ZeroMQ: %s", zmq_strerror(errno));
  return context;
}
