// Takes in what workers say, and what becomes of them.
#include "coordinator/schedule/scheduler.h"

#include "coordinator/schedule/dispatch.h"
#include "proto/base/system.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

// Sending a lost piece again member by member finds a graph that kills workers, but costs a round trip for each.
#define AFFORDABLE_SEARCH_SECONDS 2.0
// A run that has waited does not save up a claim on the workers.
#define MOST_SAVED_SECONDS 0.1

struct Scheduler {
  Team *team;
  Pool pool;
  Dispatcher dispatcher;
  uint64_t shares; // that have been given a number
};

// The workers may as well have been taken away, as spot machines are, so the run only stops.
static void blame(Piece *piece, const Seat *seat, bool alone) {
  piece->lineup->troubled = true;
  piece->losses++;
  piece->suspect |= piece->losses > 1 || (double)piece->count * seat->round_trip < AFFORDABLE_SEARCH_SECONDS;
  if (piece->count > 1 || !alone || piece->death_count == FATAL_DEATHS) return;
  piece->deaths[piece->death_count++] = seat->process->id;
  if (piece->death_count < FATAL_DEATHS) return;
  Error error;
  error_set(&error, STATUS_UNAVAILABLE, (Position){0},
            "graph %" PRIu64 " may crash workers: %d died while each worked on it alone, the last being %s; "
            "unless they were ended from outside, it may need more memory than they have",
            piece->ranges.items[0].first, FATAL_DEATHS, seat->process->name);
  piece_fail(piece, &error);
}

static void seat_lost(Seat *seat, Fate fate) {
  seat->broken = true;
  while (seat->pieces.count) {
    Piece *piece = seat->pieces.items[0];
    Sending *sending = sending_on(piece, seat);
    bool computing = sending->computing;
    if (fate != FATE_LEFT && computing && piece->widest) forecast_suspend(piece->lineup->plan.forecast);
    sending_end(piece, sending, false);
    if (piece->sendings[1].seat && !piece->sendings[0].seat) {
      piece->sendings[0] = piece->sendings[1];
      piece->sendings[1].seat = NULL;
    }
    if (!piece->sendings[0].seat) piece_retry(piece);
    if (fate != FATE_LEFT && computing) blame(piece, seat, fate == FATE_DIED_ON_ONE);
  }
}

static void process_alive(void *context, uint64_t process) {
  Scheduler *scheduler = context;
  for (size_t i = 0; i < scheduler->dispatcher.passes.count; i++)
    for (Pass *pass = scheduler->dispatcher.passes.items[i]; pass; pass = pass->sequel)
      for (Piece *piece = pass->lineup.first; piece; piece = piece->next)
        for (unsigned j = 0; j < piece->death_count; j++)
          if (piece->deaths[j] == process) piece->deaths[j] = piece->deaths[--piece->death_count];
}

Scheduler *scheduler_new(Store *store, Team *team, const PoolOptions *options) {
  Scheduler *scheduler = memory_new(1, sizeof *scheduler);
  scheduler->team = team;
  scheduler->dispatcher = (Dispatcher){store, .pool = &scheduler->pool};
  PoolOptions wired = *options;
  wired.lost = seat_lost;
  wired.alive = process_alive;
  wired.context = scheduler;
  pool_open(&scheduler->pool, &wired);
  return scheduler;
}

void scheduler_destroy(Scheduler *scheduler) {
  if (!scheduler) return;
  pool_close(&scheduler->pool);
  dispatcher_free(&scheduler->dispatcher);
  free(scheduler);
}

const Pool *scheduler_pool(const Scheduler *scheduler) { return &scheduler->pool; }
Team *scheduler_team(const Scheduler *scheduler) { return scheduler->team; }

void scheduler_dispatch(Scheduler *scheduler) {
  dispatch(&scheduler->dispatcher);
  pool_flush(&scheduler->pool);
}

static void note_timing(Seat *seat, const Sending *sending, const Answer *answer) {
  double now = sending->timed ? clock_now() : clock_lately();
  seat->answered = ++seat->pool->answers;
  if (!sending->beside_stuck) seat->stirred = now;
  if (!sending->timed) return;
  // Delays come from busy processors too, so it falls at once and rises slowly.
  double seen = fmax(now - sending->since - (double)answer->microseconds * 1e-6, 1e-6);
  seat->round_trip = seat->round_trip == 0 || seen < seat->round_trip ? seen : seat->round_trip * 1.05;
}

static bool resend_with_bases(Scheduler *scheduler, Piece *piece, Sending *sending, Error *error) {
  if (piece->state != PIECE_SENT || sending->with_bases)
    return FAIL(error, STATUS_INVALID, "it misses a graph that it was sent");
  Seat *seat = sending->seat;
  piece->with_bases = true;
  sending_end(piece, sending, false);
  send_shard(&scheduler->dispatcher, piece, sending, seat);
  return true;
}

// Clears *message if the piece keeps it.
static bool take_answer(Scheduler *scheduler, Seat *seat, Message **message, Error *error) {
  Answer answer;
  if (!answer_read(*message, &answer, error)) return false;
  for (size_t i = 0; i < seat->pieces.count; i++) {
    Piece *piece = seat->pieces.items[i];
    Sending *sending = sending_on(piece, seat);
    if (sending->ticket != answer.ticket || piece->state != (answer.second ? PIECE_JUDGED : PIECE_SENT)) continue;
    if (answer.missed) return resend_with_bases(scheduler, piece, sending, error);
    note_timing(seat, sending, &answer);
    seat->process->shards += piece->state == PIECE_SENT;
    seat->process->derived += answer.derived;
    const Seat *overtaken = sending == &piece->sendings[1] ? piece->sendings[0].seat : NULL;
    if (overtaken && overtaken->process != seat->process)
      shun_process(overtaken->process, scheduler->pool.options.logs);
    if (!piece_take_answer(piece, sending, *message, &answer, error)) return false;
    *message = NULL;
    break;
  }
  return true; // an answer to a shard that was revoked, or answered before, is simply dropped
}

void scheduler_receive(Scheduler *scheduler, const Envelope *envelope, Message *message) {
  Seat *seat = pool_receive(&scheduler->pool, envelope, message);
  Error error;
  if (seat && !take_answer(scheduler, seat, &message, &error)) {
    shun_process(seat->process, false);
    pool_expel(seat, error.message);
  }
  message_destroy(message);
}

void scheduler_watch(Scheduler *scheduler, double now, double stalled) {
  pool_watch(&scheduler->pool, now, stalled);
  relieve_slow_seats(&scheduler->dispatcher, now);
}

bool scheduler_pass(Scheduler *scheduler, Share *share, const PassPlan *plan, Error *error) {
  if (plan->members->size == 0) return true;
  // Neither a newcomer nor a run that had the workers to itself starts far from the others.
  double least = INFINITY;
  for (size_t i = 0; i < scheduler->dispatcher.passes.count; i++)
    least = fmin(least, scheduler->dispatcher.passes.items[i]->lineup.share->used);
  if (scheduler->dispatcher.passes.count)
    share->used = fmin(fmax(share->used, least - MOST_SAVED_SECONDS), least + MOST_SAVED_SECONDS);

  if (!share->number) share->number = ++scheduler->shares;
  Pass *pass = pass_open(scheduler->team, share, plan);
  vector_push(&scheduler->dispatcher.passes, pass);
  bool ok = pass_follow(pass, error);
  for (size_t i = 0; i < scheduler->dispatcher.passes.count; i++)
    if (scheduler->dispatcher.passes.items[i] == pass)
      scheduler->dispatcher.passes.items[i] = scheduler->dispatcher.passes.items[--scheduler->dispatcher.passes.count];
  pass_close(pass);
  return ok;
}
