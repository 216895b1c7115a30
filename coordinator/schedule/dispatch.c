// Decides which piece goes to which seat, and how large it is. None of this can change a result.
#include "coordinator/schedule/dispatch.h"

#include "proto/base/limits.h"
#include "proto/base/system.h"

#include <math.h>

// A shard should take long enough to hide the messages around it, and not so long that another run has to wait.
#define SHARD_SECONDS 0.02
#define SHARED_SHARD_SECONDS 0.002
#define LONGEST_SHARD_SECONDS 0.5
#define LEAST_WORTH_SENDING_SECONDS 20e-6
#define STUCK_SECONDS 1.0
#define SHUNNED_SECONDS 30.0

enum {
  FIRST_SHARD_MEMBERS = 16, // while a stage's cost is unknown
  MAX_OUTPUTS = 1 << 17,
  MOST_EXTRA_DEPTH = 8,
};

static bool is_shared(const Scheduler *scheduler) { return scheduler->passes.count > 1; }

// A seat that is far away gets more shards rather than longer ones, since it is idle at the end of each step for as
// long as the last one's messages take. While runs share it, it has one shard at a time.
static double shard_seconds(const Scheduler *scheduler, const Seat *seat) {
  double seconds =
      is_shared(scheduler) ? SHARED_SHARD_SECONDS + 2 * seat->round_trip : SHARD_SECONDS + seat->round_trip / 4;
  return fmin(seconds, LONGEST_SHARD_SECONDS);
}

// How many shards the seat may have that it has not answered: enough to last until the next ones arrive.
static size_t depth_of(const Scheduler *scheduler, const Seat *seat) {
  return is_shared(scheduler)
             ? 1
             : 2 + (size_t)fmin(2 * seat->round_trip / shard_seconds(scheduler, seat), MOST_EXTRA_DEPTH);
}

// Equal pieces, as many for each seat, so that the seats finish the step together.
static uint64_t piece_size(const Scheduler *scheduler, const Pass *pass, const Seat *seat) {
  if (pass->share->shard_size) return pass->share->shard_size;
  double members = (double)pass->plan->members->size, seats = (double)scheduler->pool.seats.count;
  Cost cost = *pass->cost;
  if (cost.seconds == 0) return (uint64_t)fmin(FIRST_SHARD_MEMBERS, ceil(members / seats));
  double largest = fmin(shard_seconds(scheduler, seat) / cost.seconds, MAX_OUTPUTS / 2.0 / (cost.outputs + 1));
  double pieces = seats * ceil(members / seats / largest);
  pieces = fmin(pieces, floor(members * cost.seconds / LEAST_WORTH_SENDING_SECONDS));
  return (uint64_t)ceil(members / fmax(pieces, 1));
}

void send_shard(Scheduler *scheduler, Piece *piece, Attempt *attempt, Seat *seat) {
  Share *share = piece->pass->share;
  Shard shard = {.ticket = ++scheduler->tickets,
                 .max_outputs = MAX_OUTPUTS,
                 .max_microseconds = (uint64_t)(1e6 * (0.05 + 4 * shard_seconds(scheduler, seat)))};
  Error error;
  bool ok = pack_shard(&scheduler->packing, scheduler->store, piece, &shard, &error);
  if (ok) shard_write(&scheduler->pool.draft, &shard);
  if (ok && scheduler->pool.draft.bytes.size > LIMIT_MESSAGE_BYTES - 1024)
    ok = FAIL(&error, STATUS_FAILED, "a graph is larger than the limit of %s for one message",
              size_text(LIMIT_MESSAGE_BYTES).text);
  if (!ok) {
    piece_fail(piece, &error);
    return;
  }
  pool_send(seat);
  attempt_begin(piece, attempt, seat, shard.ticket);
  piece->state = PIECE_SENT;
  seat->last_share = share;
}

// The piece that the seat is presumably at work on.
static Piece *piece_in_hand(const Seat *seat) {
  for (size_t i = 0; i < seat->pieces.count; i++)
    if (attempt_on(seat->pieces.items[i], seat)->computing) return seat->pieces.items[i];
  return NULL;
}

// A busy seat may have shards in reserve, so that it never waits for the coordinator. That would only delay another
// run, or a shard behind one that is taking long, and would blur the blame for a death.
static bool has_room(const Scheduler *scheduler, const Seat *seat, double now) {
  if (seat->broken || seat->host->reserved) return false;
  Piece *busy_with = piece_in_hand(seat);
  if (!busy_with) return true;
  size_t unanswered = 0;
  for (size_t i = 0; i < seat->pieces.count; i++) unanswered += seat->pieces.items[i]->state == PIECE_SENT;
  return unanswered < depth_of(scheduler, seat) && !busy_with->suspect &&
         now < attempt_on(busy_with, seat)->since + STUCK_SECONDS;
}

static bool is_better_seat(const Seat *seat, const Seat *than, const Share *share) {
  if (seat->computing != than->computing) return seat->computing < than->computing;
  if ((seat->last_share == share) != (than->last_share == share)) return seat->last_share == share;
  if (seat->pieces.count != than->pieces.count) return seat->pieces.count < than->pieces.count;
  return seat->answered > than->answered; // it may still hold the parent of a large graph
}

static Seat *best_seat(const Scheduler *scheduler, const Share *share, double now) {
  const Pool *pool = &scheduler->pool;
  bool any_quick = false;
  for (size_t i = 0; i < pool->hosts.count; i++)
    any_quick |= pool->hosts.items[i]->slow_until < now && !pool->hosts.items[i]->reserved;
  Seat *best = NULL;
  for (size_t i = 0; i < pool->seats.count; i++) {
    Seat *seat = pool->seats.items[i];
    if (any_quick && seat->host->slow_until >= now) continue;
    if ((!best || is_better_seat(seat, best, share)) && has_room(scheduler, seat, now)) best = seat;
  }
  return best;
}

// A death counts against a graph only if its worker had nothing else to do, so a graph that was present at two deaths
// gets a whole worker. The least busy one takes no more work until it has drained.
static bool needs_whole_host(const Piece *piece) { return piece->losses >= 2; }

static Seat *seat_on_empty_host(Pool *pool) {
  Seat *best = NULL;
  for (size_t i = 0; i < pool->seats.count; i++) {
    Seat *seat = pool->seats.items[i];
    if (!seat->broken && !seat->host->reserved && (!best || seat->host->computing < best->host->computing)) best = seat;
  }
  if (best) best->host->reserved = true;
  return best && best->host->computing == 0 ? best : NULL;
}

static void reserve_hosts(Pool *pool) {
  for (size_t i = 0; i < pool->hosts.count; i++) pool->hosts.items[i]->reserved = false;
  for (size_t i = 0; i < pool->seats.count; i++) {
    const Piece *piece = piece_in_hand(pool->seats.items[i]);
    if (piece && needs_whole_host(piece)) pool->seats.items[i]->host->reserved = true;
  }
}

// A backup is only a hope, so it gives way to work that nobody has.
static bool revoke_a_backup(Scheduler *scheduler) {
  for (size_t i = 0; i < scheduler->passes.count; i++)
    for (Piece *piece = scheduler->passes.items[i]->pieces; piece; piece = piece->next)
      if (piece->attempts[0].seat && piece->attempts[1].seat &&
          piece->attempts[1].since + STUCK_SECONDS < clock_now()) {
        attempt_end(piece, &piece->attempts[1], true);
        return true;
      }
  return false;
}

static bool dispatch_one(Scheduler *scheduler, Pass *pass, double now) {
  Piece *piece = pass_waiting_piece(pass);
  Seat *seat =
      piece && needs_whole_host(piece) ? seat_on_empty_host(&scheduler->pool) : best_seat(scheduler, pass->share, now);
  if (!seat) return is_shared(scheduler) && revoke_a_backup(scheduler);
  if (piece && piece->suspect && seat->computing) return false;
  uint64_t size = piece && piece->suspect ? 1 : piece_size(scheduler, pass, seat);
  if (!piece)
    piece = pass_cut_piece(pass, size);
  else if (piece->count > 2 * size || piece->suspect)
    piece_split(piece, size);
  pass->share->used += (double)piece->count * pass->cost->seconds + LEAST_WORTH_SENDING_SECONDS;
  send_shard(scheduler, piece, &piece->attempts[0], seat);
  return true;
}

void scheduler_dispatch(Scheduler *scheduler) {
  if (scheduler->passes.count == 0) return;
  double now = clock_now();
  // The pieces that a pass may have cut and not yet merged: the credit that bounds the coordinator's memory.
  size_t window = 4;
  for (size_t i = 0; i < scheduler->pool.seats.count; i++)
    window += 2 * depth_of(scheduler, scheduler->pool.seats.items[i]);
  reserve_hosts(&scheduler->pool);
  for (size_t i = 0; i < scheduler->passes.count; i++) scheduler->passes.items[i]->passed_over = false;
  for (;;) {
    Pass *next = NULL;
    for (size_t i = 0; i < scheduler->passes.count; i++) {
      Pass *pass = scheduler->passes.items[i];
      if (!pass->passed_over && (!next || pass->share->used < next->share->used) && pass_has_work(pass, window))
        next = pass;
    }
    if (!next) return;
    next->passed_over = !dispatch_one(scheduler, next, now);
  }
}

// Another thread of the same worker would be no quicker, unless the piece is only waiting its turn.
static Seat *idle_seat_for(const Pool *pool, const Piece *piece, double now) {
  const Seat *holder = piece->attempts[0].seat;
  bool in_hand = piece_in_hand(holder) == piece || piece->state == PIECE_JUDGED;
  for (size_t i = 0; i < pool->seats.count; i++) {
    Seat *seat = pool->seats.items[i];
    if (!seat->computing && !seat->broken && !seat->host->reserved && seat->host->slow_until < now &&
        (seat->host != holder->host || !in_hand))
      return seat;
  }
  return NULL;
}

void shun_host(Host *host, bool logs) {
  double now = clock_now();
  if (logs && host->slow_until < now) log_event("worker %s is slow; its shards go to others for a while", host->name);
  host->slow_until = now + SHUNNED_SECONDS;
}

static void relieve(Scheduler *scheduler, Piece *piece, double now) {
  Attempt *attempt = &piece->attempts[0];
  if (!attempt->seat || !attempt->computing || piece->attempts[1].seat || needs_whole_host(piece) ||
      now < attempt->since + piece->patience)
    return;
  Seat *seat = idle_seat_for(&scheduler->pool, piece, now);
  if (!seat) return;
  piece->patience *= 2; // it may simply be hard
  if (piece->state == PIECE_SENT) {
    send_shard(scheduler, piece, &piece->attempts[1], seat);
    return;
  }
  // Only the worker that made an offer can build its graphs, so the piece starts over.
  shun_host(attempt->seat->host, scheduler->pool.options.logs);
  attempt_end(piece, attempt, true);
  piece_retry(piece);
  send_shard(scheduler, piece, attempt, seat);
}

void relieve_slow_seats(Scheduler *scheduler, double now) {
  for (size_t i = 0; i < scheduler->passes.count; i++)
    for (Piece *piece = scheduler->passes.items[i]->pieces; piece; piece = piece->next) relieve(scheduler, piece, now);
}
