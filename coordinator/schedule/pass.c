#include "coordinator/schedule/pass.h"

#include <math.h>
#include <stdlib.h>

void share_free(Share *share) {
  id_map_free(&share->cost_places);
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
    vector_push(&share->costs, (Cost){0});
    *place = share->costs.count;
  }
  return &share->costs.items[*place - 1];
}

void pass_open(Pass *pass, Team *team, Share *share, const PassPlan *plan) {
  *pass = (Pass){.lineup = {plan, share, .cost = cost_of(share, plan->stages[0].bytes)},
                 .judge = {team, share->task, .index = plan->index}};
  share->members = plan->members->size;
  share->done = 0;
  if (plan->forecast && forecast_begin_round(plan->forecast, plan->members))
    piece_take_forecast(pass_cut_piece(pass, plan->members->size));
}

void pass_close(Pass *pass) {
  judge_close(&pass->judge);
  while (pass->lineup.first) lineup_drop_first(&pass->lineup);
  free(pass->fresh.items);
}

static bool has_uncut(const Pass *pass) { return pass->place < pass->lineup.plan->members->size; }

bool pass_has_work(const Pass *pass, size_t window, Piece **waiting) {
  const Lineup *lineup = &pass->lineup;
  *waiting = NULL;
  if (!lineup->waiting) return !lineup->failed && lineup->count < window && has_uncut(pass);
  Piece *piece = lineup->first;
  for (size_t ahead = 1; piece->state != PIECE_WAITING; piece = piece->next, ahead++)
    if (ahead >= window || piece_has_failed(piece)) return false;
  *waiting = piece;
  return true;
}

Piece *pass_cut_piece(Pass *pass, uint64_t size) {
  const Element *members = pass->lineup.plan->members;
  Piece *piece = piece_insert(&pass->lineup, pass->lineup.last, pass->place, members->spans.items[pass->span].schema);
  while (piece->count < size && pass->span < members->spans.count) {
    Span span = members->spans.items[pass->span];
    if (span.schema != piece->schema) break;
    uint64_t left = span.count - pass->offset, taken = left < size - piece->count ? left : size - piece->count;
    piece_add_members(piece, span.first + pass->offset, taken);
    pass->offset = taken == left ? 0 : pass->offset + taken;
    pass->span += taken == left;
  }
  pass->place += piece->count;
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
  const PassPlan *plan = pass->lineup.plan;
  const Answer *answer = &piece->answer;
  if (answer->failed) {
    *error = answer->error;
    return false;
  }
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
  while (lineup->first || has_uncut(pass)) {
    if (lineup->plan->index && !pass->judge.sitting && !submit_offers(pass, error)) return false;
    if (judge_ready(&pass->judge)) {
      if (!deliver_verdicts(pass, error)) return false;
    } else if (lineup->first && lineup->first->state == PIECE_ANSWERED) {
      if (!merge(pass, lineup->first, error)) return false;
      const Answer *answer = &lineup->first->answer;
      if (answer->stuck || (lineup->plan->kind == STAGE_FIND && answer->goal == GOAL_FOUND)) return true;
      lineup_drop_first(lineup);
    } else if (!task_sleep(task, INFINITY, error)) {
      return false;
    }
    if (!pace_tick(task_pace(task), error)) return false;
  }
  return true;
}
