#include "coordinator/schedule/pass.h"

#include <math.h>
#include <stdlib.h>

// Once so many have been merged, the dispatcher gets a turn to give them out for the next round.
enum { GRAPHS_A_TURN = 2048 };

void share_free(Share *share) {
  id_map_free(&share->cost_places);
  for (size_t i = 0; i < share->costs.count; i++) free(share->costs.items[i]);
  free(share->costs.items);
  id_map_free(&share->makers);
}

void share_note_held(Share *share, GraphId graph, uint64_t ticket) {
  enum { MOST_MAKERS = 4096 };
  if (share->makers.count >= MOST_MAKERS) id_map_free(&share->makers);
  *id_map_insert(&share->makers, graph) = ticket;
}

static Cost *cost_of(Share *share, Slice stage) {
  uint64_t *place = id_map_insert(&share->cost_places, hash64(stage) | 1);
  if (*place == 0) {
    vector_push(&share->costs, memory_new(1, sizeof(Cost)));
    *place = share->costs.count;
  }
  return share->costs.items[*place - 1];
}

static Pass *pass_new(Share *share, const PassPlan *plan) {
  Pass *pass = memory_new(1, sizeof *pass);
  pass->lineup = (Lineup){*plan, share, .cost = cost_of(share, plan->stages[0].bytes)};
  return pass;
}

static Pass *sequel_new(Share *share, PassPlan plan) {
  plan.members = element_retain(plan.successors);
  plan.forecast = NULL;
  Pass *sequel = pass_new(share, &plan);
  sequel->lineup.early = true;
  return sequel;
}

Pass *pass_open(Team *team, Share *share, const PassPlan *plan) {
  bool forecast = plan->forecast && forecast_begin_round(plan->forecast, plan->members);
  Pass *pass = plan->sequel ? *plan->sequel : NULL;
  if (pass) *plan->sequel = NULL;
  if (!pass || forecast || !element_equal(pass->lineup.plan.members, plan->members)) {
    pass_close(pass);
    pass = pass_new(share, plan);
  }
  if (pass->lineup.early) element_release(pass->lineup.plan.successors);
  pass->lineup.early = false;
  pass->lineup.plan = *plan;
  pass->judge = (Judge){team, share->task, .index = plan->index};
  if (plan->successors) pass->sequel = sequel_new(share, *plan);
  share->members = plan->members->size;
  share->done = 0;
  if (forecast) piece_take_forecast(pass_cut_piece(pass, plan->members->size));
  return pass;
}

void pass_close(Pass *pass) {
  if (!pass) return;
  pass_close(pass->sequel);
  judge_close(&pass->judge);
  while (pass->lineup.first) lineup_drop_first(&pass->lineup);
  if (pass->lineup.early) element_release(pass->lineup.plan.successors);
  free(pass->fresh.items);
  free(pass);
}

void pass_drop_sequel(Pass *pass) {
  pass_close(pass->sequel);
  pass->sequel = NULL;
}

bool pass_has_work(const Pass *pass, size_t window, Piece **waiting) {
  const Lineup *lineup = &pass->lineup;
  *waiting = NULL;
  if (!lineup->waiting) return !lineup->failed && lineup->count < window && pass_uncut(pass);
  Piece *piece = lineup->first;
  for (size_t ahead = 1; piece->state != PIECE_WAITING; piece = piece->next, ahead++)
    if (ahead >= window || piece_has_failed(piece)) return false;
  *waiting = piece;
  return true;
}

// It leaves a span only for the next, since the last one of a sequel may yet grow.
static Span rest_of_span(Pass *pass) {
  const Span *span = &pass->lineup.plan.members->spans.items[pass->span];
  if (pass->offset == span->count) {
    span++;
    pass->span++;
    pass->offset = 0;
  }
  return (Span){span->first + pass->offset, span->count - pass->offset, span->schema};
}

Piece *pass_cut_piece(Pass *pass, uint64_t size) {
  Piece *piece = piece_insert(&pass->lineup, pass->lineup.last, pass->place, rest_of_span(pass).schema);
  while (piece->count < size && pass_uncut(pass)) {
    Span span = rest_of_span(pass);
    if (span.schema != piece->schema) break;
    uint64_t taken = span.count < size - piece->count ? span.count : size - piece->count;
    piece_add_members(piece, span.first, taken);
    pass->offset += taken;
    pass->place += taken;
  }
  return piece;
}

// Gives the judge all the offers that may be judged now, since every successor before them has been.
static bool submit_offers(Pass *pass, Error *error) {
  for (Piece *piece = pass->lineup.first; piece && piece->state >= PIECE_OFFERED; piece = piece->next) {
    if (piece->state == PIECE_OFFERED) vector_push(&pass->judge.lots, piece_submit(piece));
    if (piece_has_failed(piece) || piece->answer.stuck || (piece->state < PIECE_ANSWERED && piece->answer.resume.size))
      break;
  }
  return !pass->judge.lots.count || judge_begin(&pass->judge, error);
}

static bool deliver_verdicts(Pass *pass, Error *error) {
  size_t left = pass->judge.lots.count;
  if (!judge_end(&pass->judge, error)) return false;
  for (Piece *piece = pass->lineup.first; left; piece = piece->next) {
    if (piece->state != PIECE_JUDGING) continue;
    piece_take_verdict(piece);
    left--;
  }
  return true;
}

static bool merge(Pass *pass, Piece *piece, Error *error) {
  const PassPlan *plan = &pass->lineup.plan;
  const Answer *answer = &piece->answer;
  if (answer->failed) {
    *error = answer->error;
    return false;
  }
  // Nothing would watch the sequel of a search that has ended.
  if (answer->goal != GOAL_ABSENT) pass_drop_sequel(pass);
  // Only now is it known whether a member that took several pieces had a successor in any.
  bool earlier = piece->resume.size && pass->lineup.fruitful;
  if (earlier) piece->answer.barren = 0;
  pass->lineup.fruitful = earlier || answer->fruitful;
  if (plan->index) piece_list_fresh(piece, &pass->fresh);
  if (plan->forecast) forecast_record(plan->forecast, pass->fresh.items, piece->fresh);
  Outcome outcome = {piece->place,
                     piece->ranges.count,
                     piece->ranges.items,
                     piece->schema,
                     answer,
                     pass->fresh.items,
                     plan->index ? piece->fresh : answer->passed,
                     plan->index != NULL,
                     &piece->offering};
  pass->lineup.share->done = piece->place + answer->finished;
  return plan->take(plan->user, &outcome, error);
}

bool pass_follow(Pass *pass, Error *error) {
  Lineup *lineup = &pass->lineup;
  Task *task = lineup->share->task;
  size_t merged = 0; // graphs, in this turn
  while (lineup->first || pass_uncut(pass)) {
    if (lineup->plan.index && !pass->judge.sitting && !submit_offers(pass, error)) return false;
    bool waits = false;
    if (judge_ready(&pass->judge)) {
      if (!deliver_verdicts(pass, error)) return false;
    } else if (lineup->first && lineup->first->state == PIECE_ANSWERED) {
      if (!merge(pass, lineup->first, error)) return false;
      const Answer *answer = &lineup->first->answer;
      if (answer->stuck || (lineup->plan.kind == STAGE_FIND && answer->goal == GOAL_FOUND)) return true;
      merged += lineup->first->fresh;
      lineup_drop_first(lineup);
    } else {
      waits = true;
    }
    if (waits || (pass->sequel && merged >= GRAPHS_A_TURN)) {
      if (!task_sleep(task, waits ? INFINITY : 0, error)) return false;
      merged = 0;
    }
    if (!pace_tick(task_pace(task), error)) return false;
  }
  if (pass->sequel) *pass->lineup.plan.sequel = pass->sequel;
  pass->sequel = NULL;
  return true;
}
