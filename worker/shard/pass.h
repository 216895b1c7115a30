// One pass over a shard's members: how far it has come, and whether it should stop early.
#pragma once

#include "worker/shard/offer.h"
#include "worker/shard/stopwatch.h"
#include "worker/shard/transitions.h"

enum { ANSWER_BYTES = 4 << 20 };

// A match inside a member, from which another shard goes on.
typedef struct {
  uint32_t branch, position;
  uint64_t earlier_matches; // of that branch
  const uint32_t *bindings; // NULL for the start of the position
  uint32_t binding_count;   // of a bookmark that was read
} Bookmark;

typedef struct {
  const Shard *shard;
  Answer *answer;
  Workspace *workspace;
  const Prepared *prepared;
  Output *output;           // of a stage that derives
  Offer *offer;             // of a distinct one, instead
  Transitions *transitions; // if it wants them
  Report *report;           // of a STAGE_ROUTINE
  Buffer *data;             // what the other stages answer
  Buffer *resume, *conflict;
  Stopwatch stopwatch;

  GraphId member;
  Host *host;
  Bookmark from;            // where to start in this member
  bool fruitful;            // the member has a successor in this answer
  Window window;            // of the search in hand
  bool failed_on_successor; // and not on the member itself

  uint64_t outputs;                    // successors or rows
  uint64_t work;                       // members and matches that are done
  uint64_t next_look_at_clock, stride; // in work
  double start, looked;
  double loading; // seconds that the first member took to load, if that is needed
  bool full;      // once set, the pass ends before the next member or match
} Pass;

// Goes through the members and fills the answer's counts. It ends at a failure of the runtime, or a miss of the loader.
void pass_run(Pass *pass);

void pass_look_at_clock(Pass *pass);
// Counts a member or match as done.
static inline void pass_worked(Pass *pass) {
  if (++pass->work >= pass->next_look_at_clock) pass_look_at_clock(pass);
}
// Of the answer of a stage that derives, so far.
static inline size_t pass_answer_bytes(const Pass *pass) {
  if (pass->offer) return pass->offer->bytes + (pass->transitions ? pass->transitions->bytes.size : 0);
  return output_size(pass->output) + pass->report->bytes.size;
}
// Counts a successor or row, with which the answer now holds so many bytes.
static inline void pass_gave(Pass *pass, size_t bytes) {
  if (++pass->outputs >= pass->shard->max_outputs || bytes >= ANSWER_BYTES) pass->full = true;
}

// Ends the pass inside the member, before the match that the bookmark names. Gives FLOW_DONE.
Flow pass_pause(Pass *pass, Bookmark bookmark, uint32_t handle_count);

// Visits the matches of one branch from a bookmark on. One that is `divisible` may pause between two positions, and
// ends where the shard does. FLOW_DONE, too, means that the visitor or either of those has ended it.
Flow pass_search(Pass *pass, Matcher *matcher, Bookmark from, bool divisible, MatchVisitor visit, void *context);
// Whether the work on the member has ended early.
static inline bool pass_ends_inside(const Pass *pass, uint32_t branch) {
  return pass->resume->size || (pass->shard->until && pass->shard->until >> 32 <= branch);
}

// Each does the pass's member. FLOW_DONE means that it paused.
Flow derive_member(Pass *pass);
Flow query_member(Pass *pass);
Flow routine_member(Pass *pass);
