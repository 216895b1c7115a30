// A pass: one stage over one element. It keeps its pieces in the members' order, and both judges and merges them in
// that order, which is what makes the result the same on any cluster.
#pragma once

#include "coordinator/schedule/piece.h"

struct Pass {
  const PassPlan *plan;
  Share *share;
  Cost *cost;
  Piece *pieces;    // cut and not yet merged
  bool passed_over; // in this round of dispatching

  // Where the next piece starts.
  size_t span;
  uint64_t offset, place;

  // Certificates that the index took as new for a piece whose graphs then never came. The retry meets each of them
  // before any later piece is judged, and has it back.
  VECTOR(Hash) owed; // sorted
  Buffer owed_taken; // a bit for each
  size_t owed_left;
};

void pass_open(Pass *pass, Share *share, const PassPlan *plan);
void pass_close(Pass *pass);
// From inside the share's task: judges and merges pieces as their answers come, until all are merged.
bool pass_follow(Pass *pass, Error *error);

// Whether a piece waits, or can be cut without there being more than `window`.
bool pass_has_work(const Pass *pass, size_t window);
// The first piece that waits, or NULL.
Piece *pass_waiting_piece(const Pass *pass);
// Cuts a new last piece of up to `size` members.
Piece *pass_cut_piece(Pass *pass, uint64_t size);

// Takes over an attempt's answer and its message. Fails, leaving the message, if the answer cannot be right.
bool piece_take_answer(Piece *piece, Attempt *attempt, Message *message, const Answer *answer, Error *error);
// Forgets all that a piece with no attempts was told, so that it is sent again.
void piece_retry(Piece *piece);
// Ends the piece with an error, which the pass reports when it gets there.
void piece_fail(Piece *piece, const Error *error);
