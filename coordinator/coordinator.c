// The coordinator's loop: messages in, tasks' turns, shards out, and the store.
#include "coordinator/coordinator.h"

#include "coordinator/run/limits.h"
#include "coordinator/run/recovery.h"
#include "coordinator/serve/crowd.h"
#include "coordinator/serve/request.h"
#include "proto/base/system.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#define DEFAULT_WORKER_TIMEOUT 5.0
#define WATCH_SECONDS 0.05

enum { MESSAGES_A_TURN = 32 };

struct Coordinator {
  CoordinatorOptions options;
  Store *store;
  Router *router;
  Team *team;
  Scheduler *scheduler;
  Runs runs;
  Desk desk;
  Keys keys; // a copy whose allow-lists are its own
  Crowd crowd;
  atomic_bool stopping, reloading;
  int wake;
  double watched;
  double quiet_until; // so that a peer that keeps being refused cannot fill the log
};

static void refuse(Coordinator *coordinator, const Envelope *envelope, Message *message, const Error *error) {
  if (coordinator->options.service && clock_now() > coordinator->quiet_until) {
    log_event("refused a message: %s", error->message);
    coordinator->quiet_until = clock_now() + 1;
  }
  desk_refuse(&coordinator->desk, envelope, message, error);
}

// The name of the sender's key, which may be empty; NULL if the key may not act in this role.
static const char *name_as(const Coordinator *coordinator, const Envelope *envelope, Role role) {
  return coordinator->options.listen.keys ? keys_admit(&coordinator->keys, role, envelope->user) : "";
}

static bool is_acceptable(const Coordinator *coordinator, const Envelope *envelope, Message *message, Error *error) {
  if (!message)
    return FAIL(error, STATUS_INVALID,
                "malformed message: it must be one frame with a msgpack map that has a \"type\"");
  uint64_t protocol = message_number(message, "protocol");
  if (protocol != PROTOCOL_VERSION)
    return FAIL(error, STATUS_UNAVAILABLE,
                "the peer speaks protocol version %" PRIu64 ", but the coordinator speaks version %d", protocol,
                PROTOCOL_VERSION);
  bool works = pool_understands(message);
  if (name_as(coordinator, envelope, works ? ROLE_WORKER : ROLE_CLIENT)) return true;
  if (!name_as(coordinator, envelope, works ? ROLE_CLIENT : ROLE_WORKER))
    return FAIL(error, STATUS_UNAVAILABLE, "this key is no longer on the coordinator's allow-list");
  return FAIL(error, STATUS_UNAVAILABLE, "this key is a %s's, and may not act as a %s", works ? "client" : "worker",
              works ? "worker" : "client");
}

static double seconds_to_spare(const Coordinator *coordinator) {
  double next_task = fmin(tasks_next_turn(&coordinator->runs.tasks), tasks_next_turn(&coordinator->desk.tasks));
  return fmin(coordinator->watched + WATCH_SECONDS, next_task) - clock_lately();
}

// Returns whether one came.
static bool receive_message(Coordinator *coordinator, double seconds) {
  int wakers[] = {coordinator->wake, coordinator->runs.writable ? store_descriptor(coordinator->store) : -1};
  Envelope envelope;
  Message *message;
  if (!router_receive(coordinator->router, wakers, seconds, &envelope, &message)) return false;
  Error error;
  if (crowd_excludes(&coordinator->crowd, envelope.descriptor))
    message_destroy(message);
  else if (!is_acceptable(coordinator, &envelope, message, &error))
    refuse(coordinator, &envelope, message, &error);
  else if (pool_understands(message))
    scheduler_receive(coordinator->scheduler, &envelope, message);
  else
    desk_receive(&coordinator->desk, &envelope, name_as(coordinator, &envelope, ROLE_CLIENT), message);
  return true;
}

static void receive_messages(Coordinator *coordinator) {
  bool more = receive_message(coordinator, seconds_to_spare(coordinator));
  for (size_t count = 1; more && count < MESSAGES_A_TURN; count++) more = receive_message(coordinator, 0);
}

static void reload_keys(Coordinator *coordinator) {
  Keys *keys = &coordinator->keys;
  Error error;
  if (!coordinator->options.listen.keys)
    log_event("there are no allow-lists to read again: this coordinator has no --keys");
  else if (keys_reload(coordinator->options.key_directory, keys, &error))
    log_event("read the allow-lists again: %zu for workers, %zu for clients", keys->workers.count, keys->clients.count);
  else if (error.line)
    log_event("the allow-lists stay as they were: %s:%" PRIu32 ": %s", error.file, error.line, error.message);
  else
    log_event("the allow-lists stay as they were: %s", error.message);
}

static void watch(Coordinator *coordinator, double now) {
  double stalled = fmax(now - coordinator->watched - 4 * WATCH_SECONDS, 0);
  coordinator->watched = now;
  scheduler_watch(coordinator->scheduler, now, stalled);
  runs_watch(&coordinator->runs, now);
  desk_watch(&coordinator->desk, now);
  if (coordinator->options.service) crowd_watch(&coordinator->crowd, now);
  if (atomic_exchange(&coordinator->reloading, false)) reload_keys(coordinator);
}

static void turn(Coordinator *coordinator) {
  double now = clock_lately();
  if (now >= coordinator->watched + WATCH_SECONDS) watch(coordinator, now);
  team_collect(coordinator->team);
  // Once before the runs' turns too, so that workers do not wait while a run merges.
  scheduler_dispatch(coordinator->scheduler);
  tasks_turn(&coordinator->desk.tasks);
  tasks_turn(&coordinator->runs.tasks);
  scheduler_dispatch(coordinator->scheduler);
  runs_sync(&coordinator->runs);
}

bool coordinator_serve(Coordinator *coordinator, Error *error) {
  bool ok = !coordinator->options.service || runs_recover(&coordinator->runs, error);
  limits_watch(&coordinator->runs);
  coordinator->watched = clock_now();
  while (ok && !coordinator->stopping) {
    turn(coordinator);
    if (!coordinator->stopping) receive_messages(coordinator);
  }
  desk_close(&coordinator->desk);
  runs_close(&coordinator->runs);
  return ok && (!coordinator->runs.writable || store_flush(coordinator->store, error));
}

void coordinator_stop(Coordinator *coordinator) {
  coordinator->stopping = true;
  eventfd_write(coordinator->wake, 1);
}

void coordinator_reload(Coordinator *coordinator) { coordinator->reloading = true; }

const char *coordinator_endpoint(const Coordinator *coordinator) { return router_endpoint(coordinator->router); }

static void copy_keys(Keys *to, const Keys *from) {
  *to = (Keys){from->public_key, from->secret_key, from->coordinator_key, {0}, {0}};
  for (size_t i = 0; i < from->workers.count; i++) vector_push(&to->workers, from->workers.items[i]);
  for (size_t i = 0; i < from->clients.count; i++) vector_push(&to->clients, from->clients.items[i]);
}

Coordinator *coordinator_new(const CoordinatorOptions *options, Error *error) {
  Coordinator *coordinator = memory_new(1, sizeof *coordinator);
  coordinator->options = *options;
  if (options->listen.keys) {
    copy_keys(&coordinator->keys, options->listen.keys);
    coordinator->options.listen.keys = &coordinator->keys;
  }
  coordinator->crowd = crowd_start();
  address_use_threads(&options->listen, options->threads > 1 ? options->threads / 2 : 1);
  coordinator->wake = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
  bool ok = coordinator->wake >= 0 || FAIL(error, STATUS_UNAVAILABLE, "cannot start: %s", strerror(errno));
  if (!ok || !address_check(&options->listen, error) || !(coordinator->store = store_open(&options->store, error)) ||
      !(coordinator->router = router_new(&coordinator->options.listen, options->service, error))) {
    coordinator_destroy(coordinator);
    return NULL;
  }
  coordinator->team = team_new(options->threads - (options->threads > 0), coordinator->wake);
  coordinator->scheduler = scheduler_new(
      coordinator->store, coordinator->team,
      &(PoolOptions){.router = coordinator->router,
                     .certificate_scheme = options->store.certificate_scheme,
                     .order_version = options->order_version,
                     .timeout = options->worker_timeout > 0 ? options->worker_timeout : DEFAULT_WORKER_TIMEOUT,
                     .logs = options->service});
  uint64_t allowed = memory_allowed();
  coordinator->runs = (Runs){.store = coordinator->store,
                             .scheduler = coordinator->scheduler,
                             .requests = &coordinator->desk.tasks,
                             .order_version = options->order_version,
                             .writable = options->store.writable,
                             .service = options->service,
                             .budget = {.limit = options->memory ? options->memory : allowed / 2},
                             .directory = options->store.directory,
                             .memory = limits_memory(options->memory, allowed)};
  coordinator->desk = (Desk){.router = coordinator->router,
                             .runs = &coordinator->runs,
                             .directory = options->store.directory,
                             .started = clock_now()};
  return coordinator;
}

void coordinator_destroy(Coordinator *coordinator) {
  if (!coordinator) return;
  scheduler_destroy(coordinator->scheduler);
  team_destroy(coordinator->team);
  router_destroy(coordinator->router);
  if (coordinator->store) store_close(coordinator->store);
  if (coordinator->wake >= 0) close(coordinator->wake);
  keys_free(&coordinator->keys);
  free(coordinator);
}
