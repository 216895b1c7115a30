// A pass: one stage over one element. It keeps its pieces in the members' order, and both judges and merges them in
// that order, which is what makes the result the same on any cluster.
#pragma once

#include "coordinator/schedule/answers.h"
#include "coordinator/schedule/judge.h"

typedef struct {
  Lineup lineup;
  Judge judge;
  Hashes fresh;     // of the piece being merged
  bool passed_over; // in this round of dispatching

  // Where the next piece starts.
  size_t span;
  uint64_t offset, place;
} Pass;

void pass_open(Pass *pass, Team *team, Share *share, const PassPlan *plan);
void pass_close(Pass *pass);
// From inside the share's task: judges and merges pieces as their answers come, until all are merged.
bool pass_follow(Pass *pass, Error *error);

// Whether there is work among the first `window` pieces: *waiting, or if that is NULL, one yet to be cut.
bool pass_has_work(const Pass *pass, size_t window, Piece **waiting);
// Cuts a new last piece of up to `size` members.
Piece *pass_cut_piece(Pass *pass, uint64_t size);
