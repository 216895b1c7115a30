#include "worker/serve.h"

#include "proto/base/system.h"
#include "worker/certify/certifier.h"
#include "worker/engine.h"
#include "worker/serve/squad.h"

#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

// More threads on one connection would wait for each other, and for the one core that encrypts it.
enum { SQUAD_THREADS = 16, WATCH_MILLISECONDS = 50 };

struct Worker {
  Crew crew;
  VECTOR(Squad *) squads;
  pthread_t watcher;
  bool watching;
};

uint64_t worker_certificate_scheme(void) {
  static _Atomic uint64_t scheme; // never 0 once it is known
  if (!scheme) scheme = certificate_scheme();
  return scheme;
}

uint64_t worker_order_version(void) { return ENGINE_ORDER_VERSION; }

static void *watch(void *argument) {
  Worker *worker = argument;
  while (poll(&(struct pollfd){.fd = worker->crew.wake, .events = POLLIN}, 1, WATCH_MILLISECONDS) <= 0)
    for (size_t i = 0; i < worker->squads.count; i++) squad_tend(worker->squads.items[i]);
  return NULL;
}

static unsigned squads_for(unsigned threads) { return (threads + SQUAD_THREADS - 1) / SQUAD_THREADS; }

size_t worker_files(unsigned threads) {
  enum { FILES_A_SQUAD = 10, OTHER_FILES = 16 };
  return OTHER_FILES + FILES_A_SQUAD * (size_t)squads_for(threads);
}

// The squads join and leave together, so the first speaks for all.
static bool add_squads(Worker *worker, bool logs, Error *error) {
  unsigned threads = worker->crew.threads, count = squads_for(threads);
  address_use_threads(&worker->crew.address, count);
  for (unsigned i = 0; i < count; i++) {
    Squad *squad = squad_new(&worker->crew, (threads + i) / count, logs && i == 0, error);
    if (!squad) return false;
    vector_push(&worker->squads, squad);
  }
  return true;
}

Worker *worker_start(const Address *address, unsigned threads, bool logs, Error *error) {
  Worker *worker = memory_new(1, sizeof *worker);
  Crew *crew = &worker->crew;
  crew->address = *address;
  crew->process = random_id();
  crew->threads = threads;
  char host[64] = {0};
  gethostname(host, sizeof host - 1);
  snprintf(crew->name, sizeof crew->name, "%s:%d", host, (int)getpid());
  crew->wake = eventfd(0, EFD_CLOEXEC);

  bool ok = crew->wake >= 0 || FAIL(error, STATUS_UNAVAILABLE, "cannot start a worker: %s", strerror(errno));
  ok = ok && add_squads(worker, logs, error);
  worker->watching = ok && thread_start(&worker->watcher, 0, watch, worker, error);
  if (worker->watching) return worker;
  worker_stop(worker);
  return NULL;
}

bool worker_refused(Worker *worker, Error *error) {
  for (size_t i = 0; i < worker->squads.count; i++)
    if (squad_refused(worker->squads.items[i], error)) return true;
  return false;
}

void worker_stop(Worker *worker) {
  if (!worker) return;
  worker->crew.stopping = true;
  eventfd_write(worker->crew.wake, 1);
  if (worker->watching) pthread_join(worker->watcher, NULL);
  for (size_t i = 0; i < worker->squads.count; i++) squad_stop(worker->squads.items[i]);
  for (size_t i = 0; i < worker->squads.count; i++) squad_destroy(worker->squads.items[i]);
  if (worker->crew.wake >= 0) close(worker->crew.wake);
  free(worker->squads.items);
  free(worker);
}
