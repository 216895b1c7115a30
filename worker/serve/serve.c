#include "worker/serve.h"

#include "proto/base/system.h"
#include "worker/certify/certifier.h"
#include "worker/engine.h"
#include "worker/serve/lane.h"

#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

enum {
  LANE_STACK_BYTES = 64 << 20, // nauty recurses once for each vertex that it has to fix
  WATCH_MILLISECONDS = 50,
};

typedef struct {
  Lane *lane;
  pthread_t thread;
} Member;

struct Worker {
  Crew crew;
  VECTOR(Member) members;
  pthread_t watcher;
  bool watching;
};

uint64_t worker_certificate_scheme(void) { return certificate_scheme(); }
uint64_t worker_order_version(void) { return ENGINE_ORDER_VERSION; }

static void tend_all(Worker *worker) {
  for (size_t i = 0; i < worker->members.count; i++) lane_tend(worker->members.items[i].lane);
}

static void *watch(void *argument) {
  Worker *worker = argument;
  while (poll(&(struct pollfd){.fd = worker->crew.wake, .events = POLLIN}, 1, WATCH_MILLISECONDS) <= 0)
    tend_all(worker);
  return NULL;
}

static bool add_member(Worker *worker, bool logs, Error *error) {
  Member member = {.lane = lane_new(&worker->crew, logs, error)};
  if (!member.lane) return false;
  if (!thread_start(&member.thread, LANE_STACK_BYTES, lane_work, member.lane, error)) {
    lane_destroy(member.lane);
    return false;
  }
  vector_push(&worker->members, member);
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
  // The lanes join and leave together, so the first speaks for all.
  for (unsigned i = 0; ok && i < threads; i++) ok = add_member(worker, logs && i == 0, error);
  worker->watching = ok && thread_start(&worker->watcher, 0, watch, worker, error);
  if (worker->watching) return worker;
  worker_stop(worker);
  return NULL;
}

bool worker_refused(Worker *worker, Error *error) {
  for (size_t i = 0; i < worker->members.count; i++)
    if (lane_refused(worker->members.items[i].lane, error)) return true;
  return false;
}

void worker_stop(Worker *worker) {
  if (!worker) return;
  worker->crew.stopping = true;
  eventfd_write(worker->crew.wake, 1);
  if (worker->watching) pthread_join(worker->watcher, NULL);
  tend_all(worker);
  for (size_t i = 0; i < worker->members.count; i++) {
    pthread_join(worker->members.items[i].thread, NULL);
    lane_destroy(worker->members.items[i].lane);
  }
  if (worker->crew.wake >= 0) close(worker->crew.wake);
  free(worker->members.items);
  free(worker);
}
