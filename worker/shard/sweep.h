// One sweep over a shard's members: how far it has come, and whether it should stop early.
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
  Roster *roster;           // of a STAGE_ROUTINE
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
  bool full;      // once set, the sweep ends before the next member or match
} Sweep;

// Goes through the members and fills the answer's counts. It ends at a failure of the runtime, or a miss of the loader.
void sweep_run(Sweep *sweep);

void sweep_look_at_clock(Sweep *sweep);
// Counts a member or match as done.
static inline void sweep_worked(Sweep *sweep) {
  if (++sweep->work >= sweep->next_look_at_clock) sweep_look_at_clock(sweep);
}
// Of the answer of a stage that derives, so far.
static inline size_t sweep_answer_bytes(const Sweep *sweep) {
  if (sweep->offer) return sweep->offer->bytes + (sweep->transitions ? sweep->transitions->bytes.size : 0);
  return output_size(sweep->output) + sweep->roster->bytes.size;
}
// Counts a successor or row, with which the answer now holds so many bytes.
static inline void sweep_gave(Sweep *sweep, size_t bytes) {
  if (++sweep->outputs >= sweep->shard->max_outputs || bytes >= ANSWER_BYTES) sweep->full = true;
}

// Ends the sweep inside the member, before the match that the bookmark names. Gives FLOW_DONE.
Flow sweep_pause(Sweep *sweep, Bookmark bookmark, uint32_t handle_count);

// Visits the matches of one branch from a bookmark on. One that is `divisible` may pause between two positions, and
// ends where the shard does. FLOW_DONE, too, means that the visitor or either of those has ended it.
Flow sweep_search(Sweep *sweep, Matcher *matcher, Bookmark from, bool divisible, MatchVisitor visit, void *context);
// Whether the work on the member has ended early.
static inline bool sweep_ends_inside(const Sweep *sweep, uint32_t branch) {
  return sweep->resume->size || (sweep->shard->until && sweep->shard->until >> 32 <= branch);
}

// Each does the sweep's member. FLOW_DONE means that it paused.
Flow derive_member(Sweep *sweep);
Flow query_member(Sweep *sweep);
Flow routine_member(Sweep *sweep);
