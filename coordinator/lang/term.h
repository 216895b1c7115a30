// Terms: a checked program, with its names resolved and each `defn` written out. This is what the evaluator runs.
// They live in the program's arena and do not change once they are checked.
#pragma once

#include "coordinator/lang/functions.h"
#include "coordinator/space/property.h"
#include "proto/rule/step.h"

typedef enum {
  TERM_UNKNOWN, // stands in for what had an error, or for a parameter of a `defn` that is checked by itself; never run

  // These give a value.
  TERM_CONSTANT, // `value`
  TERM_VARIABLE, // the value in `slot`
  TERM_LAST,     // `_`
  TERM_LET,      // puts operand 0 in `slot` while it evaluates operand 1
  TERM_ONCE,     // operand 0, which is evaluated the first time and then kept in `slot`
  TERM_PLANTED,  // a grape of the start graphs in `block` and in the blocks of the operands
  TERM_FUNCTION, // `function` of the operands
  TERM_APPLY,    // a grape, then the TERM_STEPs to apply to it
  TERM_QUERY,    // a grape, then a TERM_CALL
  TERM_MEASURED, // a grape, then a TERM_STEP that holds one measure
  TERM_HOLDS,    // a space, a TERM_PROPERTY, then a TERM_GROUP of TERM_CALLs for each demand of fairness
  TERM_WHERE,    // the same
  TERM_EXPECT,   // a value, then TERM_EXPECTATIONs
  TERM_SHOW,     // a picture of `definition`, or else of the TERM_TEST or TERM_GROUP that is the operand
  TERM_DEFINE,   // puts the operand in `slot`
  TERM_DECLARE,  // declares `name`: `definition`, or the operand, whose arguments it evaluates; or neither

  // These are parts of the others.
  TERM_STEP,        // `step`. Each operand is its rule, one of its tests, steps or measures, or else its count
  TERM_STEP_BODY,   // a step that puts its grape in `slot` and evaluates the operand
  TERM_TEST,        // `test`, with a TERM_CALL, a STEP_APPLIES or its parts as operands
  TERM_MEASURE,     // `measure`, with a TERM_CALL, its parts, its number or its grape as operands
  TERM_GROUP,       // the tests of a schema, or the measures of an order
  TERM_CALL,        // `definition`, and its arguments
  TERM_PROPERTY,    // `property`, with its parts as operands, or the TERM_STEP that keeps the states which pass a test
  TERM_EXPECTATION, // `expectation`, and the value that it must have
} TermKind;

typedef enum {
  EXPECT_GRAPHS,
  EXPECT_STEPS,
  EXPECT_TOTAL,
  EXPECT_STATES,
  EXPECT_TRANSITIONS,
  EXPECT_DEADLOCKS,
  EXPECT_DERIVED,
  EXPECT_ROWS,
  EXPECT_VALUE
} Expectation;

typedef struct Term {
  TermKind kind;
  Types type; // what its value may be
  Position position;
  const char *name; // as written
  uint32_t count, capacity;
  struct Term **operands;
  uint32_t depth, weight; // of the tree below it, in which a shared term counts each time
  bool fixed;             // for the checker: it belongs to a declaration, and its arguments are evaluated only once

  union {
    struct {
      Value value;
      const char *written_in; // the file that it is relative to, if it is a path
    };
    Slice block;
    Function function;
    Expectation expectation;
    PropertyKind property;
    const Definition *definition;
    struct {
      uint32_t slot;
      uint32_t *uses; // for the checker: counts how often a parameter is named
    };
    struct {
      StepKind kind;
      bool parallel, local_distinct;
      uint64_t count; // unless an operand gives it
    } step;
    const Test *test;
    struct {
      MeasureKind kind;
      const Formula *formula;
    } measure;
  };
} Term;

// Whether a TERM_TEST is an `applies`, or has one among its parts.
static inline bool test_runs_steps(const Term *term) {
  if (term->kind != TERM_TEST) return false;
  for (uint32_t i = 0; i < term->count; i++)
    if (test_runs_steps(term->operands[i])) return true;
  return term->test->kind == TEST_APPLIES;
}

// The types that an expectation can be held against.
static inline Types expectation_subject(Expectation key) {
  return key <= EXPECT_DEADLOCKS ? TYPE_GRAPES : key == EXPECT_ROWS ? TYPE_LIST | TYPE_ROW : TYPE_ANY;
}
