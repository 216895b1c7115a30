// A stage: all that a worker does to each member of a shard, in one pass.
#pragma once

#include "proto/graph/block.h"
#include "proto/rule/definition.h"

// One rule of an alternative, with the checks around it.
typedef struct {
  TestList before; // on the member; if one fails the rule is not tried
  Call rule;
  CallId call;    // what derivations record
  bool parallel;  // all the matches at once
  uint64_t limit; // only the first so many matches; UINT64_MAX for all
  TestList after; // on each successor
} Branch;

typedef enum {
  MEASURE_NUMBER, // `number`
  MEASURE_NODES,
  MEASURE_EDGES,
  MEASURE_COUNT, // `query`
  MEASURE_SUM,   // `query`, and `formula` over the query's own items and parameters
  MEASURE_MIN,
  MEASURE_MAX,
  MEASURE_ADD,      // any number of `operands`
  MEASURE_SUBTRACT, // the first operand less the others; one alone is negated
  MEASURE_MULTIPLY,
  MEASURE_DISTANCE, // to the graph in `target`, a block made by block_of_graph
} MeasureKind;

typedef struct Measure {
  MeasureKind kind;
  Position position;
  Value number;
  Call query;
  Formula formula;
  uint32_t operand_count;
  const struct Measure *operands;
  Slice target;
} Measure;

// What each kind answers is in proto/wire/shard.h.
typedef enum {
  STAGE_DERIVE,
  STAGE_FILTER,
  STAGE_FIND,
  STAGE_CERTIFY,
  STAGE_MEASURE,
  STAGE_QUERY,
  STAGE_ROUTINE
} StageKind;

static inline bool kind_derives(StageKind kind) { return kind == STAGE_DERIVE || kind == STAGE_ROUTINE; }

typedef struct {
  StageKind kind;

  // STAGE_DERIVE makes successors by member, then branch, then match. Each must pass the members' `schema`, then its
  // branch's `after`, then `tests`. If `distinct` is set, only those that the coordinator finds new are kept.
  // `goal`, if there is one, is tried on the kept ones in order until one passes.
  uint32_t branch_count;
  const Branch *branches;
  TestList schema;
  bool distinct;
  bool transitions; // of a distinct stage: it tells what every successor is, kept or not
  const Test *goal;

  // STAGE_ROUTINE runs `steps` on each member alone, under `schema`, and the last elements are its successors. It may
  // be `distinct` too. With `whole_grape` the one step is a loop, and all the elements that it makes are wanted.
  uint32_t step_count;
  const struct Step *steps;
  bool whole_grape;

  TestList tests; // also of STAGE_FILTER and STAGE_FIND

  uint32_t measure_count; // STAGE_MEASURE
  const Measure *measures;

  Call query; // STAGE_QUERY
} Stage;
