#include "coordinator/schedule/pool.h"

#include "proto/base/system.h"
#include "proto/wire/shard.h"

#include <inttypes.h>
#include <stdlib.h>

enum { MAX_SEATS = 1 << 16, MAX_SEAT_THREADS = 1 << 10, FRAME_BYTES = 64 << 10 };

void pool_open(Pool *pool, const PoolOptions *options) {
  *pool = (Pool){.options = *options, .incarnation = random_id()};
  if (router_is_private(options->router)) pool->options.timeout = 0;
}

static void flush_seat(Seat *seat) {
  if (seat->outbox.size && !seat->broken)
    seat->broken = !router_send(seat->pool->options.router, &seat->route, buffer_slice(&seat->outbox));
  seat->outbox.size = 0;
  seat->pressing = false;
}

// Each frame rouses a thread, which costs more than copying a small message does.
static bool post(void *context, Slice message) {
  Seat *seat = context;
  if (seat->outbox.size + message.size > FRAME_BYTES) flush_seat(seat);
  if (message.size > FRAME_BYTES)
    return !seat->broken && router_send(seat->pool->options.router, &seat->route, message);
  buffer_append(&seat->outbox, message.data, message.size);
  return !seat->broken;
}

void pool_send(Seat *seat, bool pressing) {
  if (!seat->broken && !line_send(&seat->line, &seat->pool->draft, clock_lately())) seat->broken = true;
  seat->pressing |= pressing;
}

void pool_flush(Pool *pool) {
  for (size_t i = 0; i < pool->seats.count; i++)
    if (pool->seats.items[i]->pressing) flush_seat(pool->seats.items[i]);
}

static void send_reset(Pool *pool, const Route *route, uint64_t session) {
  draft_start(&pool->draft, "reset");
  draft_number(&pool->draft, "session", session);
  router_send(pool->options.router, route, buffer_slice(&pool->draft.bytes));
}

static void index_sessions(Pool *pool) {
  id_map_free(&pool->by_session);
  for (size_t i = 0; i < pool->seats.count; i++)
    *id_map_insert(&pool->by_session, pool->seats.items[i]->line.session) = i;
}

static void free_process(Pool *pool, Process *process, const char *why) {
  if (pool->options.logs && why) log_event("worker %s %s", process->name, why);
  for (size_t i = 0; i < pool->processes.count; i++)
    if (pool->processes.items[i] == process) pool->processes.items[i] = pool->processes.items[--pool->processes.count];
  free(process->name);
  free(process);
}

// Drops one seat or, if `only` is NULL, all of the process's.
static void drop_seats(Pool *pool, Process *process, const Seat *only, bool died, const char *why) {
  size_t kept = 0;
  Fate fate = !died ? FATE_LEFT : process->computing == 1 ? FATE_DIED_ON_ONE : FATE_DIED;
  for (size_t i = 0; i < pool->seats.count; i++) {
    Seat *seat = pool->seats.items[i];
    if (seat->process != process || (only && seat != only)) {
      pool->seats.items[kept++] = seat;
      continue;
    }
    pool->options.lost(seat, fate);
    send_reset(pool, &seat->route, seat->line.session);
    process->seat_count--;
    pool->threads -= seat->threads;
    buffer_free(&seat->outbox);
    free(seat->pieces.items);
    free(seat);
  }
  pool->seats.count = kept;
  index_sessions(pool);
  if (process->seat_count == 0) free_process(pool, process, why);
}

void pool_expel(Seat *seat, const char *why) {
  if (seat->pool->options.logs) log_event("worker %s must start a new session: %s", seat->process->name, why);
  drop_seats(seat->pool, seat->process, seat, false, NULL);
}

void pool_close(Pool *pool) {
  while (pool->processes.count) drop_seats(pool, pool->processes.items[0], NULL, false, NULL);
  free(pool->seats.items);
  free(pool->processes.items);
  id_map_free(&pool->by_session);
  buffer_free(&pool->draft.bytes);
}

static Seat *find_seat(const Pool *pool, const Envelope *envelope, uint64_t session) {
  const uint64_t *place = session ? id_map_find(&pool->by_session, session) : NULL;
  Seat *seat = place ? pool->seats.items[*place] : NULL;
  return seat && slice_equal(route_slice(&seat->route), route_slice(&envelope->route)) ? seat : NULL;
}

static bool hello_is_acceptable(const Pool *pool, Message *hello, Error *error) {
  uint64_t scheme = message_number(hello, "scheme"), order = message_number(hello, "order");
  bool complete = message_number(hello, "session") && message_number(hello, "process") && message_string(hello, "name");
  uint64_t shards = message_number(hello, "shards"), squad = message_number(hello, "squad");
  if (!message_sound(hello, error)) return false;
  if (!complete) return FAIL(error, STATUS_INVALID, "a \"hello\" needs a session, a process and a name");
  if (scheme != pool->options.certificate_scheme)
    return FAIL(error, STATUS_UNAVAILABLE,
                "the worker's certificate scheme is %016" PRIx64 ", but the coordinator's is %016" PRIx64
                ": run the same release, built with the same nauty, everywhere",
                scheme, pool->options.certificate_scheme);
  if (order != pool->options.order_version)
    return FAIL(error, STATUS_UNAVAILABLE,
                "the worker's order version is %" PRIu64 ", but the coordinator's is %" PRIu64
                ": run the same release everywhere",
                order, pool->options.order_version);
  if (shards != SHARD_VERSION)
    return FAIL(error, STATUS_UNAVAILABLE,
                "the worker's shard version is %" PRIu64
                ", but the coordinator's is %d: run the same release everywhere",
                shards, SHARD_VERSION);
  if (squad == 0 || squad > MAX_SEAT_THREADS)
    return FAIL(error, STATUS_INVALID, "a \"hello\" needs a squad of 1 to %d threads", MAX_SEAT_THREADS);
  return pool->seats.count < MAX_SEATS ||
         FAIL(error, STATUS_UNAVAILABLE, "workers have %d connections already", MAX_SEATS);
}

static Process *process_of(Pool *pool, Message *hello) {
  uint64_t id = message_number(hello, "process");
  for (size_t i = 0; i < pool->processes.count; i++)
    if (pool->processes.items[i]->id == id) return pool->processes.items[i];
  Process *process = memory_new(1, sizeof *process);
  *process = (Process){
      .id = id, .threads = message_number(hello, "threads"), .name = memory_string(message_string(hello, "name"))};
  vector_push(&pool->processes, process);
  if (pool->options.logs)
    log_event("worker %s joined with %" PRIu64 " thread%s", process->name, process->threads,
              process->threads == 1 ? "" : "s");
  pool->options.alive(pool->options.context, id);
  return process;
}

static void add_seat(Pool *pool, const Envelope *envelope, Message *hello, uint64_t session) {
  Seat *seat = memory_new(1, sizeof *seat);
  *seat = (Seat){.pool = pool, .process = process_of(pool, hello), .route = envelope->route};
  seat->threads = message_number(hello, "squad");
  pool->threads += seat->threads;
  seat->line = (Line){.send = post, .context = seat};
  line_open(&seat->line, session, pool->options.timeout, clock_lately());
  seat->process->seat_count++;
  *id_map_insert(&pool->by_session, session) = pool->seats.count;
  vector_push(&pool->seats, seat);
  // A squad that begins a new session has given up its old one.
  for (size_t i = 0; i + 1 < pool->seats.count; i++) {
    Seat *old = pool->seats.items[i];
    if (!slice_equal(route_slice(&old->route), route_slice(&seat->route))) continue;
    drop_seats(pool, old->process, old, false, NULL);
    break;
  }
}

static void greet(Pool *pool, const Envelope *envelope, Message *hello, uint64_t session) {
  Error error;
  if (!hello_is_acceptable(pool, hello, &error)) {
    if (pool->options.logs) log_event("refused a worker: %s", error.message);
    draft_start(&pool->draft, "error");
    draft_error(&pool->draft, &error);
  } else {
    const Seat *known = find_seat(pool, envelope, session);
    if (!known && id_map_find(&pool->by_session, session)) return;
    if (!known) add_seat(pool, envelope, hello, session);
    draft_start(&pool->draft, "welcome");
    draft_number(&pool->draft, "session", session);
    draft_number(&pool->draft, "incarnation", pool->incarnation);
    draft_real(&pool->draft, "timeout", pool->options.timeout);
  }
  router_send(pool->options.router, &envelope->route, buffer_slice(&pool->draft.bytes));
}

bool pool_understands(const Message *message) {
  return message_is(message, "answer") || message_is(message, "beat") || message_is(message, "hello") ||
         message_is(message, "goodbye");
}

Seat *pool_receive(Pool *pool, const Envelope *envelope, Message *message) {
  uint64_t session = message_number(message, "session");
  if (message_is(message, "hello")) {
    greet(pool, envelope, message, session);
    return NULL;
  }
  Seat *seat = find_seat(pool, envelope, session);
  if (!seat) {
    send_reset(pool, &envelope->route, session);
    return NULL;
  }
  LineOrder order = line_accept(&seat->line, message, clock_lately());
  if (order == LINE_GAP)
    pool_expel(seat, "a message went missing");
  else if (order == LINE_NEXT && message_is(message, "goodbye"))
    drop_seats(pool, seat->process, NULL, false, "left");
  else if (order == LINE_NEXT && message_is(message, "answer"))
    return seat;
  return NULL;
}

void pool_watch(Pool *pool, double now, double stalled) {
  for (size_t i = 0; i < pool->processes.count; i++)
    meter_update(&pool->processes.items[i]->meter, pool->processes.items[i]->derived, now);
  for (size_t i = 0; i < pool->seats.count; i++) pool->seats.items[i]->line.deadline += stalled;
  for (size_t i = 0; i < pool->seats.count;) {
    Seat *seat = pool->seats.items[i];
    line_beat(&seat->line, now);
    flush_seat(seat);
    bool gone = seat->broken;
    if (gone || line_silent(&seat->line, now)) {
      drop_seats(pool, seat->process, NULL, true,
                 gone ? "lost: its connection closed; its shards go to others"
                      : "lost: it has gone silent; its shards go to others");
      i = 0;
    } else {
      i++;
    }
  }
}

json_t *pool_json(const Pool *pool) {
  json_t *list = json_array();
  for (size_t i = 0; i < pool->processes.count; i++) {
    const Process *process = pool->processes.items[i];
    size_t threads = 0, busy = 0;
    for (size_t j = 0; j < pool->seats.count; j++) {
      const Seat *seat = pool->seats.items[j];
      if (seat->process != process) continue;
      threads += seat->threads;
      busy += seat->computing < seat->threads ? seat->computing : seat->threads;
    }
    json_array_append_new(list, json_pack("{ss sI sI sI sI sf}", "name", process->name, "threads", (json_int_t)threads,
                                          "busy", (json_int_t)busy, "shards", (json_int_t)process->shards, "derived",
                                          (json_int_t)process->derived, "rate", process->meter.rate));
  }
  return list;
}
