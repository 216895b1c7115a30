#include "coordinator/schedule/piece.h"

#include "proto/base/system.h"

#include <stdlib.h>

#define SLOW_SECONDS 3.0
enum { SENDINGS_A_TIMING = 7 }; // odd, so that both shards and verdicts are timed

Piece *piece_insert(Lineup *lineup, Piece *before, uint64_t place, SchemaId schema) {
  Piece *piece = memory_new(1, sizeof *piece), **link = before ? &before->next : &lineup->first;
  piece->lineup = lineup;
  piece->next = *link;
  piece->place = place;
  piece->schema = schema;
  piece->patience = SLOW_SECONDS;
  if (!piece->next) lineup->last = piece;
  lineup->count++;
  lineup->waiting++;
  return *link = piece;
}

void piece_set_state(Piece *piece, PieceState state) {
  piece->lineup->waiting += (size_t)(state == PIECE_WAITING) - (piece->state == PIECE_WAITING);
  piece->state = state;
}

void lineup_drop_first(Lineup *lineup) {
  Piece *piece = lineup->first;
  piece_set_state(piece, PIECE_ANSWERED);
  if (!(lineup->first = piece->next)) lineup->last = NULL;
  lineup->count--;
  for (size_t i = 0; i < 2; i++) sending_end(piece, &piece->sendings[i], true);
  offering_free(&piece->offering);
  message_destroy(piece->second);
  free(piece->ranges.items);
  buffer_free(&piece->verdict);
  buffer_free(&piece->resume);
  debt_release(piece->debt);
  free(piece);
}

void piece_add_members(Piece *piece, GraphId first, uint64_t count) {
  vector_push(&piece->ranges, (IdRange){first, count});
  piece->count += count;
}

Piece *piece_insert_heir(Piece *piece, uint64_t place) {
  Piece *heir = piece_insert(piece->lineup, piece, place, piece->schema);
  heir->large = piece->large;
  heir->suspect = piece->suspect;
  heir->losses = piece->losses;
  heir->debt = debt_retain(piece->debt);
  return heir;
}

void piece_split(Piece *piece, uint64_t count) {
  if (count == 0 || count >= piece->count) return;
  Piece *rest = piece_insert_heir(piece, piece->place + count);
  size_t kept_ranges = 0;
  for (uint64_t i = 0, left = count; i < piece->ranges.count; i++) {
    IdRange *range = &piece->ranges.items[i];
    uint64_t kept = range->count < left ? range->count : left;
    if (kept < range->count) piece_add_members(rest, range->first + kept, range->count - kept);
    range->count = kept;
    kept_ranges += kept > 0;
    left -= kept;
  }
  piece->ranges.count = kept_ranges;
  piece->count = count;
}

uint64_t piece_positions(const Piece *piece) {
  Spot start = resume_spot(buffer_slice(&piece->resume));
  Spot end = piece->until && piece->until < piece->horizon ? piece->until : piece->horizon;
  return end >> 32 == start >> 32 && end > start ? end - start : 0;
}

void piece_divide(Piece *piece, uint64_t count) {
  if (count == 0 || count >= piece_positions(piece)) return;
  Piece *rest = piece_insert_heir(piece, piece->place);
  piece_add_members(rest, piece->ranges.items[0].first, 1);
  rest->horizon = piece->horizon;
  rest->until = piece->until;
  piece->until = resume_spot(buffer_slice(&piece->resume)) + count;
  buffer_fixed64(&rest->resume, piece->until);
}

void sending_set_computing(Sending *sending, bool computing) {
  Seat *seat = sending->seat;
  if (computing) {
    bool at_once = seat->computing < seat->threads;
    sending->timed = at_once && seat->prompt_sendings++ % SENDINGS_A_TIMING == 0;
    sending->since = sending->timed ? clock_now() : clock_lately();
    if (at_once) seat->stirred = sending->since;
  }
  seat->computing += (size_t)computing - sending->computing;
  if (sending->judged) seat->building += (size_t)computing - sending->computing;
  seat->process->computing += (size_t)computing - sending->computing;
  sending->computing = computing;
}

void sending_begin(Piece *piece, Sending *sending, Seat *seat, uint64_t ticket) {
  *sending = (Sending){.seat = seat, .ticket = ticket, .with_bases = piece->with_bases};
  sending->beside_stuck = seat_is_stuck(seat, clock_lately());
  sending_set_computing(sending, true);
  vector_push(&seat->pieces, piece);
}

void sending_end(Piece *piece, Sending *sending, bool revoke) {
  Seat *seat = sending->seat;
  if (!seat) return;
  bool computing = sending->computing;
  sending_set_computing(sending, false);
  size_t kept = 0;
  for (size_t i = 0; i < seat->pieces.count; i++)
    if (seat->pieces.items[i] != piece) seat->pieces.items[kept++] = seat->pieces.items[i];
  seat->pieces.count = kept;
  sending->seat = NULL;
  if (!revoke) return;
  draft_start(&seat->pool->draft, "revoke");
  draft_number(&seat->pool->draft, "ticket", sending->ticket);
  pool_send(seat, computing);
}
