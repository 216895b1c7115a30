#include "coordinator/schedule/piece.h"

#include "proto/base/system.h"

#include <stdlib.h>

#define SLOW_SECONDS 3.0

Piece *piece_insert(Pass *pass, Piece **link, uint64_t place, SchemaId schema) {
  Piece *piece = memory_new(1, sizeof *piece);
  piece->pass = pass;
  piece->next = *link;
  piece->place = place;
  piece->schema = schema;
  piece->patience = SLOW_SECONDS;
  return *link = piece;
}

void piece_destroy(Piece *piece) {
  for (size_t i = 0; i < 2; i++) {
    attempt_end(piece, &piece->attempts[i], true);
    message_destroy(piece->messages[i]);
  }
  free(piece->ranges.items);
  free(piece->fresh.items);
  buffer_free(&piece->resume);
  free(piece);
}

void piece_add_members(Piece *piece, GraphId first, uint64_t count) {
  vector_push(&piece->ranges, (IdRange){first, count});
  piece->count += count;
}

void piece_split(Piece *piece, uint64_t count) {
  if (count == 0 || count >= piece->count) return;
  Piece *rest = piece_insert(piece->pass, &piece->next, piece->place + count, piece->schema);
  rest->suspect = piece->suspect;
  rest->losses = piece->losses;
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

void piece_continue(Piece *piece) {
  IdRange last = piece->ranges.items[piece->ranges.count - 1];
  Piece *rest = piece_insert(piece->pass, &piece->next, piece->place + piece->count - 1, piece->schema);
  piece_add_members(rest, last.first + last.count - 1, 1);
  buffer_append(&rest->resume, piece->answer.resume.data, piece->answer.resume.size);
  rest->suspect = piece->suspect;
  rest->losses = piece->losses;
  rest->death_count = piece->count == 1 ? piece->death_count : 0;
  memcpy(rest->deaths, piece->deaths, sizeof rest->deaths);
}

void attempt_set_computing(Attempt *attempt, bool computing) {
  Seat *seat = attempt->seat;
  if (computing) {
    attempt->since = clock_now();
    attempt->at_once = seat->computing == 0;
  }
  seat->computing += (size_t)computing - attempt->computing;
  seat->host->computing += (size_t)computing - attempt->computing;
  attempt->computing = computing;
}

void attempt_begin(Piece *piece, Attempt *attempt, Seat *seat, uint64_t ticket) {
  *attempt = (Attempt){.seat = seat, .ticket = ticket, .with_bases = piece->with_bases};
  attempt_set_computing(attempt, true);
  vector_push(&seat->pieces, piece);
}

void attempt_end(Piece *piece, Attempt *attempt, bool revoke) {
  Seat *seat = attempt->seat;
  if (!seat) return;
  attempt_set_computing(attempt, false);
  size_t kept = 0;
  for (size_t i = 0; i < seat->pieces.count; i++)
    if (seat->pieces.items[i] != piece) seat->pieces.items[kept++] = seat->pieces.items[i];
  seat->pieces.count = kept;
  attempt->seat = NULL;
  if (!revoke) return;
  draft_start(&seat->pool->draft, "revoke");
  draft_number(&seat->pool->draft, "ticket", attempt->ticket);
  pool_send(seat);
}
