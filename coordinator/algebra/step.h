// A step with all its arguments known: what the algebra runs. It lives in the arena of whoever built it.
#pragma once

#include "proto/graph/grape.h"
#include "proto/rule/stage.h"

typedef enum {
  STEP_DERIVE,      // `rule`, `parallel`, `count` (the first so many matches; UINT64_MAX for all), `local_distinct`
  STEP_CONSTRAIN,   // `tests`
  STEP_UNCONSTRAIN, // `tests`
  STEP_CHECK,       // `tests`
  STEP_SEQUENCE,    // `steps`, one after another; there may be none
  STEP_ALTERNATIVE, // `steps` are the branches
  STEP_DISTINCT,
  STEP_CUT,
  STEP_SELECT, // `count`, `measures`; with no measures, the first `count` members
  STEP_LOOP,   // `steps` are one round
  STEP_SEARCH, // `tests` holds the one goal; `steps` are one round
  STEP_REPEAT, // `count` rounds of `steps`
  STEP_STAGE,  // `deriver`: rules and what was fused with them
  STEP_CALL,   // `call`: a step that the algebra cannot see into
} StepKind;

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
  bool parallel, local_distinct;
  uint64_t count;
  TestList tests;
  uint32_t step_count, measure_count;
  const struct Step *steps;
  const Measure *measures;
  struct Deriver *deriver;
  StepCall call;
} Step;

// A step as messages name it.
typedef struct {
  const char *name;
  Position position;
} StepPlace;

static inline StepPlace step_place(const Step *step) { return (StepPlace){step->name, step->position}; }
