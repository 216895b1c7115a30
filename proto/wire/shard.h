// What a coordinator and a worker say about one piece of work. Everything here is borrowed.
//
// A shard is answered once. The exception is a distinct stage: its first answer offers certificates and, unless
// it offers none, the coordinator returns a verdict (a bit for each: 1 is new) and the second answer brings the graphs.
#pragma once

#include "proto/graph/packed.h"
#include "proto/wire/message.h"
#include "proto/wire/roster.h"
#include "proto/wire/tally.h"

// Raised whenever shards, stages, answers or their frames change. A worker must have the coordinator's.
enum { SHARD_VERSION = 4 };

typedef struct {
  GraphId first;
  uint64_t count;
} IdRange;

// A place in the work on one member: a branch of the stage in the high half, and in the low half a position of its
// search, as worker/match/window.h has them. A `resume` starts with one as a fixed64, and may be nothing more.
typedef uint64_t Spot;

static inline Spot resume_spot(Slice resume) {
  Cursor in = cursor_over(resume);
  return cursor_fixed64(&in);
}

// Asks for a forecast of a loop whose round is the shard's stage, and whose last element is the shard's members.
typedef struct {
  uint64_t rounds;    // at most so many, with the shard's own; 0 asks for none
  uint64_t widest;    // members that a further round may have
  GraphId next_graph; // the id that the first successor is likely to get
  Slice known;        // a Hash for each of some graphs that are not new. Not aligned
} Ahead;

typedef struct {
  uint64_t ticket; // names this sending of the shard
  Slice stage;     // from stage_encode

  // The members, in order. Ranges may come in any order of id, and may cross from one block to the next.
  size_t range_count;
  const IdRange *ranges;
  // The packed blocks that hold them, by rising id. The blocks that their bases need are included only after a miss,
  // and so is a large block of a member that is partly done.
  size_t block_count;
  const Block *blocks;

  // Unless it is 0, the ticket of the answer whose `held` is the first member.
  uint64_t follows;

  // Where to go on inside the first member: an earlier answer's `resume`, or nothing.
  Slice resume;
  Spot until;   // where to end in the only member; 0 at its end
  bool divides; // other workers would share that member, so the answer may stop between two positions
  // Of a STAGE_ROUTINE: where to go on for each member, whose results are then a group of their own; or NULL.
  const Milestone *milestones;

  // The worker stops early, having made some progress, once its answer holds this many successors or rows or a few
  // megabytes, or once it has worked this long. The rest comes back as another shard.
  uint64_t max_outputs;
  uint64_t max_microseconds;
  uint64_t max_graphs; // a `whole_grape` stage is stuck rather than make more; 0 for no limit
  bool compress;       // the answer's blocks

  Ahead ahead;
  uint64_t run; // differs between the runs that share a worker
} Shard;

// No more than UINT32_MAX.
size_t shard_member_count(const Shard *shard);

typedef enum { GOAL_ABSENT, GOAL_FOUND, GOAL_UNKNOWN } Goal;

typedef struct {
  uint64_t ticket;
  uint64_t microseconds; // of work
  bool second;           // it follows a verdict
  bool missed;           // a graph was neither cached nor sent; nothing else is set

  // Only if the shard asks for it, and then with nothing but the sums of `finished`, `derived` and `passed`, and
  // `floor`, which repeats its `next_graph`. Its rounds are not timed one by one.
  //     forecast = for each round: sized(first answer) sized(the verdict that was guessed) sized(second answer)
  Slice forecast;

  // Not in a second answer.
  uint64_t finished; // members, from the first
  Slice resume;      // if the next member is partly done; any worker can go on from it
  Spot horizon;      // the end of that branch, if what lies between may be divided; else 0
  bool fruitful;     // that member is not `barren` so far
  uint64_t derived;  // rule applications
  uint64_t passed;   // successors that passed every test, duplicates among them
  uint64_t barren;   // finished members that have had none in this answer, even before the stage's own tests
  bool stuck;        // a distinct STAGE_ROUTINE has given up on the next member, as it will every time
  Slice conflict;    // says for a person why some parallel application gave nothing; of the first that did

  // STAGE_CERTIFY: a Hash for each finished member. A distinct stage: a Hash for each successor that passed,
  // in order; one that is isomorphic to an earlier successor of the shard may be left out. Not aligned.
  Slice certificates;

  // Of a stage with `transitions`, in the first answer. A member that `resume` splits ends in a later answer.
  //     transitions = for each member: (place of its label + 1, place of its target in `certificates`)... 0
  //     labels      = for each label: count, then each CallId as a fixed64, in the order in which they were applied
  Slice transitions, labels;

  // STAGE_FILTER: a bit for each finished member, 1 if it passes.
  // STAGE_MEASURE: for each finished member, each measure by value_encode.
  // STAGE_QUERY: for each row, the member's place in the shard as a varint, then by buffer_sized the JSON text of
  // {handle: item} for the named handles: an item as graph_node_json or graph_edge_json gives it, or null.
  Slice data;

  // STAGE_DERIVE: the kept successors, in order, packed. STAGE_ROUTINE: the graphs that `roster` names, with those
  // that they came from; if it is distinct, the roster has just the successors that are new.
  size_t block_count;
  const Slice *blocks;
  Slice roster;
  GraphId floor; // what the roster calls the first graph of the blocks
  GraphId held;  // one of those, named likewise, which is large and which the worker keeps at hand; or 0

  // STAGE_FIND: GOAL_FOUND if a member passes, which ends the shard. STAGE_DERIVE: the same of `goal` and the kept
  // successors, or GOAL_UNKNOWN if trying it failed before one passed.
  Goal goal;

  // Packed tallies of the rules that were tried. Those of a second answer count only what was kept, and
  // have a field of their own so that the coordinator can join the two answers.
  Slice tallies, second_tallies;

  // The first error in the stage's order, met at member `finished`. Nothing else counts.
  bool failed;
  Error error;
} Answer;

// Adds "firsts" and "blocks".
void blocks_write(Draft *draft, const Block *blocks, size_t count);

// These start the draft.
void shard_write(Draft *draft, const Shard *shard);
void answer_write(Draft *draft, const Answer *answer);
// What these fill lives as long as the message.
bool shard_read(Message *message, Shard *shard, Error *error);
bool answer_read(Message *message, Answer *answer, Error *error);
