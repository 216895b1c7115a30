// One pass over a shard's members: how far it has come, and whether it should stop early.
#pragma once

#include "worker/shard/offer.h"

enum { ANSWER_BYTES = 4 << 20 };

// A match inside a member, from which another shard goes on.
typedef struct {
  uint32_t branch;
  uint64_t earlier_matches; // of that branch
  const uint32_t *bindings; // NULL for the start of the branch
  uint32_t binding_count;   // of a bookmark that was read
} Bookmark;

typedef struct {
  const Shard *shard;
  Answer *answer;
  Workspace *workspace;
  const Prepared *prepared;
  Output *output; // of a STAGE_DERIVE
  Offer *offer;   // of a distinct one, instead
  Buffer *data;   // what the other stages answer
  Buffer *resume;

  GraphId member;
  Host *host;
  Bookmark from;            // where to start in this member
  bool failed_on_successor; // and not on the member itself

  uint64_t outputs; // successors or rows
  uint64_t work;    // members and matches that are done
  uint64_t next_look_at_clock;
  double start;
  bool full; // once set, the pass ends before the next member or match
} Pass;

// Goes through the members and fills the answer's counts. It ends at a failure of the runtime, or a miss of the loader.
void pass_run(Pass *pass);

void pass_look_at_clock(Pass *pass);
// Counts a member or match as done.
static inline void pass_worked(Pass *pass) {
  if (++pass->work >= pass->next_look_at_clock) pass_look_at_clock(pass);
}
// Counts a successor or row, with which the answer now holds so many bytes.
static inline void pass_gave(Pass *pass, size_t bytes) {
  if (++pass->outputs >= pass->shard->max_outputs || bytes >= ANSWER_BYTES) pass->full = true;
}

// Ends the pass inside the member, before the match that the bookmark names. Gives FLOW_DONE.
Flow pass_pause(Pass *pass, Bookmark bookmark, uint32_t handle_count);

// Each does the pass's member. FLOW_DONE means that it paused.
Flow derive_member(Pass *pass);
Flow query_member(Pass *pass);
