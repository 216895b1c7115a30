#include "coordinator/schedule/answers.h"

#include <stdlib.h>

// UINT64_MAX if a block is malformed.
static uint64_t answer_graphs(const Answer *answer) {
  uint64_t total = 0;
  for (size_t i = 0; i < answer->block_count; i++) {
    uint32_t count = packed_count(answer->blocks[i]);
    if (!count) return UINT64_MAX;
    total += count;
  }
  return total;
}

static bool first_answer_fits(const Piece *piece, const Answer *answer) {
  const PassPlan *plan = &piece->lineup->plan;
  uint64_t touched = answer->finished + (answer->resume.size > 0) + answer->stuck;
  bool is_routine = plan->kind == STAGE_ROUTINE;
  if (is_routine ? answer->resume.size > 0 : answer->stuck || answer->roster.size) return false;
  if (piece->until && (answer->finished || resume_spot(answer->resume) >= piece->until)) return false;
  if (piece->until) touched = 1;
  if (plan->kind == STAGE_FIND && answer->goal == GOAL_FOUND) return answer->resume.size == 0;
  if (answer->finished > piece->count || touched > piece->count || touched == 0) return false;
  if (answer->finished == 0 && !answer->stuck && slice_equal(answer->resume, buffer_slice(&piece->resume)))
    return false;
  if (plan->index)
    return answer->block_count == 0 && !answer->roster.size &&
           answer->certificates.size / sizeof(Hash) <= answer->passed;
  switch (plan->kind) {
  case STAGE_DERIVE: return answer_graphs(answer) == answer->passed;
  case STAGE_ROUTINE:
    return !answer->stuck && (answer->roster.size ? answer_graphs(answer) < UINT64_MAX : !answer->block_count);
  case STAGE_FILTER: return answer->data.size >= (answer->finished + 7) / 8;
  case STAGE_CERTIFY: return answer->certificates.size == answer->finished * sizeof(Hash);
  default: return true;
  }
}

static bool second_answer_fits(const Piece *piece, const Answer *answer) {
  uint64_t graphs = answer_graphs(answer);
  if (piece->lineup->plan.kind == STAGE_ROUTINE) return answer->roster.size && graphs < UINT64_MAX;
  return !answer->roster.size && graphs == piece->fresh;
}

// Puts a new waiting piece after it that goes on inside its last member, where its answer stopped.
static void go_on_inside(Piece *piece) {
  IdRange last = piece->ranges.items[piece->ranges.count - 1];
  Piece *rest = piece_insert_heir(piece, piece->place + piece->count - 1);
  piece_add_members(rest, last.first + last.count - 1, 1);
  buffer_append(&rest->resume, piece->answer.resume.data, piece->answer.resume.size);
  rest->until = piece->until;
  rest->horizon = piece->answer.horizon;
  rest->death_count = piece->count == 1 ? piece->death_count : 0;
  memcpy(rest->deaths, piece->deaths, sizeof rest->deaths);
}

static void settle(Piece *piece, bool revoke) {
  for (size_t i = 0; i < 2; i++) sending_end(piece, &piece->sendings[i], revoke);
  piece_set_state(piece, PIECE_ANSWERED);
  piece->lineup->failed |= piece->answer.failed;
  // Only now, because a retry need not stop at the same match.
  if (!piece->answer.failed && piece->answer.resume.size) go_on_inside(piece);
  task_wake(piece->lineup->share->task);
}

void piece_fail(Piece *piece, const Error *error) {
  piece->answer = (Answer){.failed = true, .error = *error};
  settle(piece, true);
}

static void learn_cost(Cost *cost, const Answer *answer) {
  double members = answer->finished ? (double)answer->finished : 0.5;
  Cost seen = {((double)answer->microseconds + 1) * 1e-6 / members, (double)answer->passed / members};
  *cost = cost->seconds > 0 ? (Cost){(cost->seconds + seen.seconds) / 2, (cost->outputs + seen.outputs) / 2} : seen;
}

static void learn_position_cost(const Piece *piece, const Answer *answer) {
  Spot start = resume_spot(buffer_slice(&piece->resume)),
       end = answer->horizon ? resume_spot(answer->resume) : piece->until;
  if (!answer->horizon && (!piece->until || answer->resume.size)) return;
  uint64_t positions = end >> 32 == start >> 32 ? end - start : (uint32_t)end;
  double seen = ((double)answer->microseconds + 1) * 1e-6 / (positions ? (double)positions : 0.5);
  piece->lineup->position_seconds = piece->until ? (piece->lineup->position_seconds + seen) / 2 : seen;
}

static void take_first_answer(Piece *piece, Message *message, const Answer *answer) {
  piece->offering.message = message;
  piece->answer = *answer;
  if (!answer->failed && !piece->forecast) { // a forecast's round is whole, and is not timed
    learn_cost(piece->lineup->cost, answer);
    learn_position_cost(piece, answer);
    piece_split(piece, answer->finished + (answer->resume.size > 0) + answer->stuck);
  }
  if (answer->failed || !piece->lineup->plan.index || answer->certificates.size == 0) {
    settle(piece, false);
    return;
  }
  if (!piece->forecast) sending_set_computing(&piece->sendings[0], false);
  piece_set_state(piece, PIECE_OFFERED);
  task_wake(piece->lineup->share->task);
}

static void take_second_answer(Piece *piece, Message *message, const Answer *answer) {
  piece->second = message;
  piece->answer.block_count = answer->block_count;
  piece->answer.blocks = answer->blocks;
  piece->answer.roster = answer->roster;
  piece->answer.floor = answer->floor;
  piece->answer.goal = answer->goal;
  piece->answer.second_tallies = answer->second_tallies;
  piece->answer.failed = answer->failed;
  if (answer->failed) piece->answer.error = answer->error;
  settle(piece, false);
}

void piece_take_forecast(Piece *piece) {
  Forecast *forecast = piece->lineup->plan.forecast;
  Answer answer;
  Message *message = forecast_next_answer(forecast, &answer);
  piece->forecast = message && !answer.failed && answer.finished == piece->count && answer.certificates.size &&
                    first_answer_fits(piece, &answer);
  if (piece->forecast) {
    take_first_answer(piece, message, &answer);
    return;
  }
  message_destroy(message);
  forecast_refute(forecast);
}

static bool receive_forecast(Piece *piece, Sending *sending, Message *message, const Answer *answer, Error *error) {
  if (!piece->widest || piece->state != PIECE_SENT)
    return FAIL(error, STATUS_INVALID, "its forecast was not asked for");
  sending_end(piece, sending, false);
  for (size_t i = 0; i < 2; i++) sending_end(piece, &piece->sendings[i], true);
  piece_retry(piece);
  learn_cost(piece->lineup->cost, answer);
  forecast_receive(piece->lineup->plan.forecast, message, answer);
  piece_take_forecast(piece);
  return true;
}

bool piece_take_answer(Piece *piece, Sending *sending, Message *message, const Answer *answer, Error *error) {
  if (answer->forecast.size) return receive_forecast(piece, sending, message, answer, error);
  bool first = piece->state == PIECE_SENT;
  bool fits = answer->failed || (first ? first_answer_fits : second_answer_fits)(piece, answer);
  if (!fits) return FAIL(error, STATUS_INVALID, "its answer does not fit the shard");

  Sending winner = *sending, *other = &piece->sendings[sending == &piece->sendings[0]];
  sending_end(piece, other, true);
  piece->sendings[1].seat = NULL;
  piece->sendings[0] = winner;
  (first ? take_first_answer : take_second_answer)(piece, message, answer);
  return true;
}

static size_t offered(const Piece *piece) { return piece->answer.certificates.size / sizeof(Hash); }

static uint64_t verdict_word(const Piece *piece, size_t place) {
  uint64_t word;
  memcpy(&word, piece->verdict.data + place * sizeof word, sizeof word);
  return word;
}

Lot piece_submit(Piece *piece) {
  piece->verdict.size = 0;
  buffer_zeros(&piece->verdict, (offered(piece) + 63) / 64 * sizeof(uint64_t));
  piece_set_state(piece, PIECE_JUDGING);
  if (piece->lineup->plan.numbering) piece->offering.firsts = memory_resize(NULL, offered(piece), sizeof(Ordinal));
  return (Lot){piece->answer.certificates, piece->verdict.data, piece->offering.firsts};
}

static Slice verdict_of(const Piece *piece) { return (Slice){piece->verdict.data, (offered(piece) + 7) / 8}; }

static bool take_forecast_graphs(Piece *piece) {
  Forecast *forecast = piece->lineup->plan.forecast;
  Answer answer;
  Message *message =
      forecast_confirm(forecast, verdict_of(piece), piece->fresh) ? forecast_next_answer(forecast, &answer) : NULL;
  if (message && (answer.failed || second_answer_fits(piece, &answer))) {
    take_second_answer(piece, message, &answer);
    return true;
  }
  message_destroy(message);
  forecast_refute(forecast);
  return false;
}

void piece_take_verdict(Piece *piece) {
  Sending *sending = &piece->sendings[0];
  debt_repay(piece->debt, piece->answer.certificates, piece->verdict.data);
  for (size_t i = 0; i < piece->verdict.size / sizeof(uint64_t); i++)
    piece->fresh += (size_t)__builtin_popcountll(verdict_word(piece, i));
  piece_set_state(piece, PIECE_JUDGED);
  if (piece->forecast && take_forecast_graphs(piece)) return;
  if (!piece->fresh) {
    settle(piece, true);
  } else if (!sending->seat) {
    piece_retry(piece);
  } else {
    Draft *draft = &sending->seat->pool->draft;
    draft_start(draft, "verdict");
    draft_number(draft, "ticket", sending->ticket);
    draft_bytes(draft, "fresh", verdict_of(piece));
    pool_send(sending->seat, true);
    sending->judged = true;
    sending_set_computing(sending, true);
  }
}

void piece_list_fresh(const Piece *piece, Hashes *fresh) {
  vector_reserve(fresh, piece->fresh);
  fresh->count = 0;
  for (size_t i = 0; fresh->count < piece->fresh; i++)
    for (uint64_t word = verdict_word(piece, i); word; word &= word - 1)
      memcpy(&fresh->items[fresh->count++],
             piece->answer.certificates.data + (64 * i + (size_t)__builtin_ctzll(word)) * sizeof(Hash), sizeof(Hash));
}

void piece_retry(Piece *piece) {
  if (piece->state == PIECE_JUDGING) return; // the index is reading its offer, and the verdict will find it bereft
  if (piece->fresh) {
    Hashes fresh = {0};
    piece_list_fresh(piece, &fresh);
    piece->debt = debt_new(fresh.items, fresh.count, piece->debt);
    free(fresh.items);
  }
  offering_free(&piece->offering);
  piece->answer = (Answer){0};
  piece->fresh = piece->widest = 0;
  piece->forecast = false;
  piece_set_state(piece, PIECE_WAITING);
}
