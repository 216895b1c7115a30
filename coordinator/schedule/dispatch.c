#include "coordinator/schedule/dispatch.h"

#include "coordinator/schedule/sizing.h"
#include "proto/base/limits.h"
#include "proto/base/system.h"

#include <stdlib.h>

#define LEAST_CHARGE_SECONDS 20e-6
#define BACKUP_SECONDS 1.0
#define SHUNNED_SECONDS 30.0

// Compressing adds up to a third to the workers' time. That pays once they can outrun a disk, or the store is large.
enum { COMPRESSING_THREADS = 8, COMPRESSED_STEP_MEMBERS = 4096, COMPRESSED_STORE_BYTES = 256 << 20 };

void dispatcher_free(Dispatcher *dispatcher) {
  packing_free(&dispatcher->packing);
  free(dispatcher->passes.items);
}

static bool is_shared(const Dispatcher *dispatcher) { return dispatcher->passes.count > 1; }

static bool worth_compressing(const Dispatcher *dispatcher, const Lineup *lineup) {
  return (dispatcher->pool->threads >= COMPRESSING_THREADS && lineup->share->members >= COMPRESSED_STEP_MEMBERS) ||
         store_bytes(dispatcher->store) >= COMPRESSED_STORE_BYTES;
}

void send_shard(Dispatcher *dispatcher, Piece *piece, Sending *sending, Seat *seat) {
  Draft *draft = &dispatcher->pool->draft;
  Shard shard = {.ticket = ++dispatcher->tickets,
                 .max_outputs = MAX_OUTPUTS,
                 .max_microseconds = (uint64_t)(1e6 * allowed_seconds(piece, seat, is_shared(dispatcher))),
                 .divides = worth_dividing(piece, seat),
                 .max_graphs = piece->lineup->plan.max_graphs,
                 .compress = worth_compressing(dispatcher, piece->lineup),
                 .run = piece->lineup->share->number};
  Error error;
  bool ok = pack_shard(&dispatcher->packing, dispatcher->store, piece, &shard, &error);
  const PassPlan *plan = &piece->lineup->plan;
  if (piece->count < plan->members->size) piece->widest = 0;
  if (piece->widest)
    shard.ahead = (Ahead){forecast_rounds(plan->forecast), piece->widest, store_next_graph(dispatcher->store),
                          buffer_slice(&plan->forecast->known)};
  if (ok) shard_write(draft, &shard);
  if (ok && draft->bytes.size > LIMIT_MESSAGE_BYTES - 1024)
    ok = FAIL(&error, STATUS_FAILED, "a graph is larger than the limit of %s for one message",
              size_text(LIMIT_MESSAGE_BYTES).text);
  if (!ok) {
    piece_fail(piece, &error);
    return;
  }
  pool_send(seat, true);
  sending_begin(piece, sending, seat, shard.ticket);
  piece_set_state(piece, PIECE_SENT);
}

static bool is_usable(const Seat *seat) { return !seat->broken && !seat->process->reserved; }
static bool has_free_thread(const Seat *seat) { return seat->computing < seat->threads; }

// A busy seat may have shards in reserve, so that it never waits for the coordinator. A verdict is too little work to
// count as one. While runs share the workers there is no reserve.
static bool has_room(const Dispatcher *dispatcher, const Seat *seat, double now) {
  if (!is_usable(seat) || has_free_thread(seat)) return is_usable(seat);
  bool shared = is_shared(dispatcher);
  return seat->computing - (shared ? 0 : seat->building) < seat_capacity(seat, shared) && !seat->process->wary &&
         !seat_is_stuck(seat, now);
}

// A frame is about to go to it, so one more shard starts at once and costs next to nothing.
static bool is_on_the_way(const Seat *seat) { return seat->pressing && has_free_thread(seat); }

static bool is_better_seat(const Seat *seat, const Seat *than) {
  if (is_on_the_way(seat) != is_on_the_way(than)) return is_on_the_way(seat);
  size_t load = seat->computing * than->threads, other_load = than->computing * seat->threads;
  if (load != other_load) return load < other_load;
  return seat->answered > than->answered; // it may still hold the parent of a large graph
}

static Seat *best_seat(const Dispatcher *dispatcher, double now) {
  const Pool *pool = dispatcher->pool;
  bool any_quick = false;
  for (size_t i = 0; i < pool->processes.count && !any_quick; i++)
    any_quick = pool->processes.items[i]->slow_until < now && !pool->processes.items[i]->reserved;
  Seat *best = NULL;
  for (size_t i = 0; i < pool->seats.count; i++) {
    Seat *seat = pool->seats.items[i];
    if (any_quick && seat->process->slow_until >= now) continue;
    if ((!best || is_better_seat(seat, best)) && has_room(dispatcher, seat, now)) best = seat;
  }
  return best;
}

// A squad starts one more thread for a run that has none there, so slow matches cannot shut another run out.
static Seat *seat_beside_others(const Pool *pool, const Lineup *lineup, double now) {
  for (const Piece *piece = lineup->first; piece; piece = piece->next)
    if (piece->sendings[0].seat && piece->sendings[0].computing) return NULL;
  for (size_t i = 0; i < pool->seats.count; i++)
    if (is_usable(pool->seats.items[i]) && seat_is_stuck(pool->seats.items[i], now)) return pool->seats.items[i];
  return NULL;
}

// A death counts against a graph only if its worker had nothing else to do, so a graph that was present at two deaths
// gets a whole worker. The least busy one takes no more work until it has drained.
static bool needs_whole_process(const Piece *piece) { return piece->losses >= 2; }

static Seat *seat_on_empty_process(Pool *pool) {
  Seat *best = NULL;
  for (size_t i = 0; i < pool->seats.count; i++) {
    Seat *seat = pool->seats.items[i];
    if (is_usable(seat) && (!best || seat->process->computing < best->process->computing)) best = seat;
  }
  if (best) best->process->reserved = true;
  return best && best->process->computing == 0 ? best : NULL;
}

static void guard_suspects(Dispatcher *dispatcher) {
  for (size_t i = 0; i < dispatcher->pool->processes.count; i++)
    dispatcher->pool->processes.items[i]->reserved = dispatcher->pool->processes.items[i]->wary = false;
  for (size_t i = 0; i < dispatcher->passes.count; i++) {
    const Lineup *lineup = &dispatcher->passes.items[i]->lineup;
    for (const Piece *piece = lineup->troubled ? lineup->first : NULL; piece; piece = piece->next) {
      const Sending *sending = &piece->sendings[0];
      if (!sending->seat || !sending->computing) continue;
      sending->seat->process->wary |= piece->suspect;
      sending->seat->process->reserved |= needs_whole_process(piece);
    }
  }
}

// A backup is only a hope, so it gives way to work that nobody has.
static bool revoke_a_backup(Dispatcher *dispatcher, double now) {
  for (size_t i = 0; i < dispatcher->passes.count; i++)
    for (Piece *piece = dispatcher->passes.items[i]->lineup.first; piece; piece = piece->next)
      if (piece->sendings[0].seat && piece->sendings[1].seat && piece->sendings[1].since + BACKUP_SECONDS < now) {
        sending_end(piece, &piece->sendings[1], true);
        return true;
      }
  return false;
}

// Sends the waiting piece, or a new one if that is NULL. False if the pass can be given nothing now.
static bool dispatch_one(Dispatcher *dispatcher, Pass *pass, Piece *piece, double now) {
  Lineup *lineup = &pass->lineup;
  bool shared = is_shared(dispatcher), suspect = piece && piece->suspect, alone = piece && needs_whole_process(piece);
  Seat *seat = alone ? seat_on_empty_process(dispatcher->pool) : best_seat(dispatcher, now);
  if (seat && suspect && !has_free_thread(seat)) return false;
  if (!seat && shared && revoke_a_backup(dispatcher, now)) return true;
  if (!seat && shared && !alone) seat = seat_beside_others(dispatcher->pool, lineup, now);
  if (!seat) return false;

  uint64_t unsent = pass_uncut(pass) + (piece ? piece->count : 0);
  uint64_t size = suspect ? 1 : piece_size(pass, seat, unsent, shared);
  if (!piece) {
    if (lineup->early && !worth_beginning(pass, seat, size)) return false;
    uint64_t widest = widest_forecast(pass, seat, shared);
    piece = pass_cut_piece(pass, widest ? widest : size);
    piece->widest = widest;
  } else if (piece->count > 2 * size || suspect) {
    piece_split(piece, size);
  } else if (piece_positions(piece) && dispatcher->pool->threads > 1) {
    piece_divide(piece, window_size(piece, seat, shared));
  }
  lineup->share->used += (double)piece->count * lineup->cost->seconds + LEAST_CHARGE_SECONDS;
  seat->process->wary |= suspect;
  send_shard(dispatcher, piece, &piece->sendings[0], seat);
  return true;
}

// The pass, or else its sequel once all of the pass is out, if that has work as pass_has_work says. No sequel is needed
// while other runs fill the gaps, nor wanted while workers die.
static Pass *pass_with_work(const Dispatcher *dispatcher, Pass *pass, size_t window, Piece **waiting) {
  if (pass_has_work(pass, window, waiting)) return pass;
  const Lineup *lineup = &pass->lineup;
  Pass *sequel = pass->sequel;
  bool all_out = !pass_uncut(pass) && !lineup->waiting && !lineup->failed && lineup->count < window;
  if (!sequel || !all_out || is_shared(dispatcher) || lineup->troubled || sequel->lineup.troubled) return NULL;
  return pass_has_work(sequel, window - lineup->count, waiting) ? sequel : NULL;
}

void dispatch(Dispatcher *dispatcher) {
  if (dispatcher->passes.count == 0) return;
  double now = clock_lately();
  // The pieces that a pass may have cut and not yet merged: the credit that bounds the coordinator's memory.
  size_t window = 4;
  for (size_t i = 0; i < dispatcher->pool->seats.count; i++)
    window += 2 * seat_capacity(dispatcher->pool->seats.items[i], is_shared(dispatcher));
  guard_suspects(dispatcher);
  for (size_t i = 0; i < dispatcher->passes.count; i++) dispatcher->passes.items[i]->passed_over = false;
  for (;;) {
    Pass *next = NULL;
    for (size_t i = 0; i < dispatcher->passes.count; i++) {
      Pass *pass = dispatcher->passes.items[i];
      if (!pass->passed_over && (!next || pass->lineup.share->used < next->lineup.share->used)) next = pass;
    }
    if (!next) return;
    Piece *waiting;
    Pass *served = pass_with_work(dispatcher, next, window, &waiting);
    next->passed_over = !served || !dispatch_one(dispatcher, served, waiting, now);
  }
}

// Another thread of the same worker would be no quicker, unless the piece may be only waiting its turn.
static Seat *idle_seat_for(const Pool *pool, const Piece *piece, double now) {
  const Seat *holder = piece->sendings[0].seat;
  bool queued = holder->computing > holder->threads && piece->state == PIECE_SENT;
  for (size_t i = 0; i < pool->seats.count; i++) {
    Seat *seat = pool->seats.items[i];
    if (has_free_thread(seat) && is_usable(seat) && seat->process->slow_until < now &&
        (seat->process != holder->process || queued))
      return seat;
  }
  return NULL;
}

void shun_process(Process *process, bool logs) {
  double now = clock_lately();
  if (logs && process->slow_until < now)
    log_event("worker %s is slow; its shards go to others for a while", process->name);
  process->slow_until = now + SHUNNED_SECONDS;
}

static bool is_slow(const Piece *piece, double now) {
  const Sending *sending = &piece->sendings[0];
  return sending->seat && sending->computing && now >= sending->since + piece->patience;
}

static void relieve(Dispatcher *dispatcher, Piece *piece, double now) {
  Sending *sending = &piece->sendings[0];
  if (!is_slow(piece, now) || piece->sendings[1].seat || needs_whole_process(piece)) return;
  Seat *seat = idle_seat_for(dispatcher->pool, piece, now);
  if (!seat) return;
  piece->patience *= 2; // it may simply be hard
  if (piece->state == PIECE_SENT) {
    send_shard(dispatcher, piece, &piece->sendings[1], seat);
    return;
  }
  // Only the worker that made an offer can build its graphs, so the piece starts over.
  shun_process(sending->seat->process, dispatcher->pool->options.logs);
  sending_end(piece, sending, true);
  piece_retry(piece);
  send_shard(dispatcher, piece, sending, seat);
}

// Its matches may take any time, on threads that are needed to finish a round which may yet end the loop.
static void drop_slow_sequel(Pass *pass, double now) {
  const Piece *piece = pass->sequel ? pass->sequel->lineup.first : NULL;
  while (piece && !is_slow(piece, now)) piece = piece->next;
  if (!piece) return;
  pass_drop_sequel(pass);
  for (Piece *behind = pass->lineup.first; behind; behind = behind->next) behind->patience *= 2; // it may have waited
}

void relieve_slow_seats(Dispatcher *dispatcher, double now) {
  for (size_t i = 0; i < dispatcher->passes.count; i++) {
    Pass *pass = dispatcher->passes.items[i];
    drop_slow_sequel(pass, now);
    for (Piece *piece = pass->lineup.first; piece; piece = piece->next) relieve(dispatcher, piece, now);
  }
}
