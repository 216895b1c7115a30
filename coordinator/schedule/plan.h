// What a run asks of the scheduler, and what it gets back.
#pragma once

#include "coordinator/loop/task.h"
#include "coordinator/schedule/forecast.h"
#include "proto/rule/stage.h"
#include "proto/wire/shard.h"
#include "store/index.h"

#include <stdlib.h>

// What one stage has cost for each member so far.
typedef struct {
  double seconds, outputs;
} Cost;

// One run's claim on the workers. The run sets the first two fields, and frees the rest with share_free.
typedef struct {
  Task *task;
  uint64_t shard_size;    // 0 to size shards by their cost
  uint64_t members, done; // of the pass in hand
  uint64_t number;        // by which workers tell it from others
  double used;            // seconds of work; the share that has used the least is served first
  IdMap cost_places;      // by the hash of a stage
  VECTOR(Cost *) costs;
  IdMap makers; // for some graphs that workers hold, the ticket of the answer that made each
} Share;

void share_free(Share *share);
// Notes the id that an answer's `held` has got.
void share_note_held(Share *share, GraphId graph, uint64_t ticket);

// What a numbering pass knows of the certificates that an answer offered. Whoever takes the outcome may take this over,
// and leave zeros.
typedef struct {
  Message *message; // that the first answer lies in
  Ordinal *firsts;  // for each certificate
} Offering;

static inline void offering_free(Offering *offering) {
  message_destroy(offering->message);
  free(offering->firsts);
  *offering = (Offering){0};
}

// A stretch of members with one schema, and all that the workers said of it. Borrowed.
typedef struct {
  uint64_t place; // of its first member in the element
  size_t range_count;
  const IdRange *ranges;
  SchemaId schema;
  const Answer *answer;     // with the blocks and the goal of the second answer, if there was one
  const Hash *certificates; // of a distinct stage: one for each successor that is kept
  uint64_t kept;
  bool distinct;
  Offering *offering;
} Outcome;

// Goes through an outcome's members.
typedef struct {
  const IdRange *range, *end;
  uint64_t offset;
} Walk;

static inline Walk walk_outcome(const Outcome *outcome) {
  return (Walk){outcome->ranges, outcome->ranges + outcome->range_count, 0};
}

// 0 after the last.
static inline GraphId walk_next(Walk *walk) {
  if (walk->range == walk->end) return 0;
  GraphId id = walk->range->first + walk->offset;
  if (++walk->offset == walk->range->count) *walk = (Walk){walk->range + 1, walk->end, 0};
  return id;
}

typedef struct {
  SchemaId schema;
  Slice bytes;
} EncodedStage;

typedef struct Pass Pass;

// Withdraws a pass from the workers, and frees it. NULL is fine.
void pass_close(Pass *pass);

typedef struct {
  const Element *members;
  StageKind kind;
  // The first serves any schema that is not listed.
  size_t stage_count;
  const EncodedStage *stages;
  const Milestone *milestones; // as in a shard, for all the members
  uint64_t max_graphs;         // as in a shard
  Index *index;                // of a distinct stage, with a level open for the successors
  bool (*take)(void *user, const Outcome *outcome, Error *error);
  void *user;
  bool numbering;     // the index numbers its certificates
  Forecast *forecast; // of the loop that the pass is a round of, or NULL

  // What `take` adds to, if the next round runs these stages on it unless this one meets the goal. Workers then begin
  // on that round early, and its pass waits in *sequel for the next plan. The owner of *sequel closes it before the
  // stages go.
  Element *successors;
  Pass **sequel;
} PassPlan;
