// A step with all its arguments known: what the algebra runs, and a worker too if it is sent as part of a routine.
// It lives in the arena of whoever built it.
#pragma once

#include "proto/graph/grape.h"
#include "proto/rule/stage.h"

typedef enum {
  STEP_DERIVE,      // `rule`, `parallel`, `count` (the first so many matches; UINT64_MAX for all), `local_distinct`
  STEP_CHECK,       // `tests`
  STEP_SEQUENCE,    // `steps`, one after another; there may be none
  STEP_ALTERNATIVE, // `steps` are the branches
  STEP_DISTINCT,
  STEP_CUT,
  STEP_ALL,
  STEP_SELECT,  // `count`, `measures`; with no measures, the first `count` members
  STEP_LOOP,    // `steps` are one round
  STEP_SEARCH,  // the same. `tests` holds the one goal, or else `goal` is a step that keeps the members that meet it
  STEP_REPEAT,  // `count` rounds of `steps`
  STEP_EACH,    // `steps`, one after another, on each member alone
  STEP_TRY,     // `steps` are the branches
  STEP_APPLIES, // keeps the members for which `steps` give a graph or, if it is `negated`, none

  // No routine has these.
  STEP_CONSTRAIN,   // `tests`
  STEP_UNCONSTRAIN, // `tests`
  STEP_EXPLORE,     // `steps` are one round; `deriver` if workers can run that
  STEP_STAGE,       // `deriver`: what was fused into one stage; `local_distinct` if that drops duplicates
  STEP_CALL,        // `call`: a step that the algebra cannot see into
} StepKind;

static inline bool kind_is_portable(StepKind kind) { return kind <= STEP_APPLIES; }

// Replaces *grape, whose reference it owns, with the result.
typedef struct {
  bool (*apply)(void *context, Grape **grape, Error *error);
  void *context;
} StepCall;

typedef struct Step {
  StepKind kind;
  const char *name; // as written, such as "->*" or "carry", for messages and progress
  Position position;

  Call rule;
  CallId call_id; // of the rule, in a step that was decoded
  bool parallel, local_distinct, negated;
  uint64_t count;
  TestList tests;
  uint32_t step_count, measure_count;
  const struct Step *steps, *goal;
  const Measure *measures;
  struct Deriver *deriver; // also of a loop or a step on members alone, if fusion has made a routine of it
  StepCall call;
} Step;

// A step as messages name it.
typedef struct {
  const char *name;
  Position position;
} StepPlace;

static inline StepPlace step_place(const Step *step) { return (StepPlace){step->name, step->position}; }

// Whether it treats each member by itself, and keeps their order.
bool step_is_per_graph(const Step *step);
// Whether its result depends on more of a grape than the last element.
bool step_looks_back(const Step *step);
