// A pass: one stage over one element. It keeps its pieces in the members' order, and both judges and merges them in
// that order, which is what makes the result the same on any cluster.
#pragma once

#include "coordinator/schedule/answers.h"
#include "coordinator/schedule/judge.h"

struct Pass {
  Lineup lineup;
  Judge judge;
  Hashes fresh;     // of the piece being merged
  bool passed_over; // in this round of dispatching

  // The next round, on the successors so far. Until it is opened, its pieces are sent and offered, and no more.
  Pass *sequel;

  // Where the next piece starts.
  size_t span;
  uint64_t offset, place;
};

// Takes up the plan's sequel if that has these members, and else starts afresh. The caller closes the pass.
Pass *pass_open(Team *team, Share *share, const PassPlan *plan);
// Withdraws and frees its sequel, if it has one.
void pass_drop_sequel(Pass *pass);
// From inside the share's task: judges and merges pieces as their answers come, until all are merged. Then it hands
// its sequel to the plan's owner.
bool pass_follow(Pass *pass, Error *error);

static inline uint64_t pass_uncut(const Pass *pass) { return pass->lineup.plan.members->size - pass->place; }
// Whether there is work among the first `window` pieces: *waiting, or if that is NULL, one yet to be cut.
bool pass_has_work(const Pass *pass, size_t window, Piece **waiting);
// Cuts a new last piece of up to `size` members.
Piece *pass_cut_piece(Pass *pass, uint64_t size);
