#include "coordinator/schedule/pass.h"

#include <math.h>
#include <stdlib.h>

void share_free(Share *share) {
  id_map_free(&share->cost_places);
  free(share->costs.items);
}

static Cost *cost_of(Share *share, Slice stage) {
  uint64_t *place = id_map_insert(&share->cost_places, hash64(stage) | 1);
  if (*place == 0) {
    vector_push(&share->costs, (Cost){0});
    *place = share->costs.count;
  }
  return &share->costs.items[*place - 1];
}

void pass_open(Pass *pass, Share *share, const PassPlan *plan) {
  *pass = (Pass){.plan = plan, .share = share, .cost = cost_of(share, plan->stages[0].bytes)};
  share->members = plan->members->size;
  share->done = 0;
}

static void drop_first_piece(Pass *pass) {
  Piece *piece = pass->pieces;
  pass->pieces = piece->next;
  piece_destroy(piece);
}

void pass_close(Pass *pass) {
  while (pass->pieces) drop_first_piece(pass);
  free(pass->owed.items);
  buffer_free(&pass->owed_taken);
}

static bool has_failed(const Piece *piece) { return piece->state == PIECE_ANSWERED && piece->answer.failed; }

Piece *pass_waiting_piece(const Pass *pass) {
  for (Piece *piece = pass->pieces; piece && !has_failed(piece); piece = piece->next)
    if (piece->state == PIECE_WAITING) return piece;
  return NULL;
}

bool pass_has_work(const Pass *pass, size_t window) {
  size_t ahead = 0;
  for (const Piece *piece = pass->pieces; piece; piece = piece->next, ahead++) {
    if (has_failed(piece) || (ahead >= window && piece->state == PIECE_WAITING)) return false;
    if (piece->state == PIECE_WAITING) return true;
  }
  return ahead < window && pass->place < pass->plan->members->size;
}

Piece *pass_cut_piece(Pass *pass, uint64_t size) {
  const Element *members = pass->plan->members;
  Piece **end = &pass->pieces;
  while (*end) end = &(*end)->next;
  Piece *piece = piece_insert(pass, end, pass->place, members->spans.items[pass->span].schema);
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

// UINT64_MAX if a block is malformed.
static uint64_t graphs_in(const Answer *answer) {
  uint64_t count = 0;
  for (size_t i = 0; i < answer->block_count; i++) {
    BlockHeader header;
    if (!block_header(answer->blocks[i], &header)) return UINT64_MAX;
    count += header.count;
  }
  return count;
}

static bool first_answer_fits(const Piece *piece, const Answer *answer) {
  const PassPlan *plan = piece->pass->plan;
  uint64_t touched = answer->finished + (answer->resume.size > 0);
  if (plan->kind == STAGE_FIND && answer->goal == GOAL_FOUND) return answer->resume.size == 0;
  if (answer->finished > piece->count || touched > piece->count || touched == 0) return false;
  if (answer->finished == 0 && slice_equal(answer->resume, buffer_slice(&piece->resume))) return false;
  switch (plan->kind) {
  case STAGE_DERIVE:
    if (!plan->index) return graphs_in(answer) == answer->passed;
    return answer->block_count == 0 && answer->certificates.size / sizeof(Hash) <= answer->passed;
  case STAGE_FILTER: return answer->data.size >= (answer->finished + 7) / 8;
  case STAGE_CERTIFY: return answer->certificates.size == answer->finished * sizeof(Hash);
  default: return true;
  }
}

static void settle(Piece *piece, bool revoke) {
  for (size_t i = 0; i < 2; i++) attempt_end(piece, &piece->attempts[i], revoke);
  piece->state = PIECE_ANSWERED;
  // Only now, because a retry need not stop at the same match.
  if (!piece->answer.failed && piece->answer.resume.size) piece_continue(piece);
  task_wake(piece->pass->share->task);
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

static void take_first_answer(Piece *piece, Message *message, const Answer *answer) {
  piece->messages[0] = message;
  piece->answer = *answer;
  if (!answer->failed) {
    learn_cost(piece->pass->cost, answer);
    piece_split(piece, answer->finished + (answer->resume.size > 0));
  }
  if (answer->failed || !piece->pass->plan->index || answer->certificates.size == 0) {
    settle(piece, false);
    return;
  }
  attempt_set_computing(&piece->attempts[0], false);
  piece->state = PIECE_OFFERED;
  task_wake(piece->pass->share->task);
}

bool piece_take_answer(Piece *piece, Attempt *attempt, Message *message, const Answer *answer, Error *error) {
  bool first = piece->state == PIECE_SENT;
  bool fits = answer->failed || (first ? first_answer_fits(piece, answer) : graphs_in(answer) == piece->fresh.count);
  if (!fits) return FAIL(error, STATUS_INVALID, "its answer does not fit the shard");

  Attempt winner = *attempt, *other = &piece->attempts[attempt == &piece->attempts[0]];
  attempt_end(piece, other, true);
  piece->attempts[1].seat = NULL;
  piece->attempts[0] = winner;
  if (first) {
    take_first_answer(piece, message, answer);
    return true;
  }
  piece->messages[1] = message;
  piece->answer.block_count = answer->block_count;
  piece->answer.blocks = answer->blocks;
  piece->answer.goal = answer->goal;
  piece->answer.failed = answer->failed;
  if (answer->failed) piece->answer.error = answer->error;
  settle(piece, false);
  return true;
}

static int compare_hashes(const void *a, const void *b) { return memcmp(a, b, sizeof(Hash)); }

void piece_retry(Piece *piece) {
  Pass *pass = piece->pass;
  if (piece->fresh.count) {
    size_t kept = 0;
    for (size_t i = 0; i < pass->owed.count; i++)
      if (!bit_get(pass->owed_taken.data, i)) pass->owed.items[kept++] = pass->owed.items[i];
    pass->owed.count = kept;
    for (size_t i = 0; i < piece->fresh.count; i++) vector_push(&pass->owed, piece->fresh.items[i]);
    qsort(pass->owed.items, pass->owed.count, sizeof(Hash), compare_hashes);
    pass->owed_taken.size = 0;
    buffer_zeros(&pass->owed_taken, pass->owed.count / 8 + 1);
    pass->owed_left = pass->owed.count;
  }
  message_destroy(piece->messages[0]);
  piece->messages[0] = NULL;
  piece->answer = (Answer){0};
  piece->fresh.count = 0;
  piece->state = PIECE_WAITING;
}

static bool take_owed(Pass *pass, const uint8_t *certificate) {
  const Hash *found = bsearch(certificate, pass->owed.items, pass->owed.count, sizeof(Hash), compare_hashes);
  if (!found || bit_get(pass->owed_taken.data, (size_t)(found - pass->owed.items))) return false;
  bit_set(pass->owed_taken.data, (size_t)(found - pass->owed.items));
  pass->owed_left--;
  return true;
}

static void send_verdict(Piece *piece, Slice verdict) {
  Attempt *attempt = &piece->attempts[0];
  Draft *draft = &attempt->seat->pool->draft;
  draft_start(draft, "verdict");
  draft_number(draft, "ticket", attempt->ticket);
  draft_bytes(draft, "fresh", verdict);
  pool_send(attempt->seat);
  attempt_set_computing(attempt, true);
  piece->state = PIECE_JUDGED;
}

static bool judge(Piece *piece, Error *error) {
  Pass *pass = piece->pass;
  Slice offered = piece->answer.certificates;
  size_t count = offered.size / sizeof(Hash), size = (count + 7) / 8;
  uint8_t *verdict = memory_new(size, 1);
  bool ok = index_add(pass->plan->index, offered, verdict, error);
  for (size_t i = 0; ok && i < count && pass->owed_left; i++)
    if (take_owed(pass, offered.data + i * sizeof(Hash))) bit_set(verdict, i);

  vector_reserve(&piece->fresh, count);
  for (size_t i = 0; ok && i < count; i++) {
    memcpy(&piece->fresh.items[piece->fresh.count], offered.data + i * sizeof(Hash), sizeof(Hash));
    piece->fresh.count += bit_get(verdict, i);
  }
  if (ok && piece->fresh.count)
    send_verdict(piece, (Slice){verdict, size});
  else if (ok)
    settle(piece, true);
  free(verdict);
  return ok;
}

// The piece whose offer may be judged now: every successor before it has been.
static Piece *next_to_judge(const Pass *pass) {
  for (Piece *piece = pass->pieces; piece && !has_failed(piece); piece = piece->next) {
    if (piece->state == PIECE_OFFERED) return piece;
    if (piece->state < PIECE_OFFERED || (piece->state == PIECE_JUDGED && piece->answer.resume.size)) break;
  }
  return NULL;
}

static bool merge(Pass *pass, const Piece *piece, Error *error) {
  const Answer *answer = &piece->answer;
  if (answer->failed) {
    *error = answer->error;
    return false;
  }
  Outcome outcome = {piece->place,
                     piece->ranges.count,
                     piece->ranges.items,
                     piece->schema,
                     answer,
                     pass->plan->index ? piece->fresh.items : NULL,
                     graphs_in(answer)};
  pass->share->done = piece->place + answer->finished;
  return pass->plan->take(pass->plan->user, &outcome, error);
}

bool pass_follow(Pass *pass, Error *error) {
  Task *task = pass->share->task;
  while (pass->pieces || pass->place < pass->plan->members->size) {
    Piece *offered = next_to_judge(pass), *first = pass->pieces;
    if (offered) {
      if (!judge(offered, error)) return false;
    } else if (first && first->state == PIECE_ANSWERED) {
      if (!merge(pass, first, error)) return false;
      if (pass->plan->kind == STAGE_FIND && first->answer.goal == GOAL_FOUND) return true;
      drop_first_piece(pass);
    } else if (!task_sleep(task, INFINITY, error)) {
      return false;
    }
    if (!pace_tick(task_pace(task), error)) return false;
  }
  return true;
}
