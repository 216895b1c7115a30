// The meaning of each step, operator by operator. Fusion is tested against this.
#pragma once

#include "coordinator/algebra/applier.h"
#include "coordinator/algebra/notes.h"
#include "coordinator/algebra/scopes.h"

// What the operators remember from one step to the next. The owner sets the first three fields, and zeroes the rest.
typedef struct {
  Workshop *workshop;
  Scopes *scopes;
  bool plain; // nothing is fused
  Held held;
  Notes notes;
  // What the first step that appended an element, in the round in hand, did with the members that it got.
  enum { FIRST_STEP_TO_COME, FIRST_STEP_KEPT_ALL, FIRST_STEP_DROPPED } first_step;

  // What the stage that made this element found out about the goal of the search that it was part of.
  struct {
    Element *element;
    const Test *test;
    bool found;
  } goal;

  StepPlace emptied_by; // the step that last turned an element with members into one without; no name if none has
  Kinds *names;         // interns its text, which outlives the step
} Algebra;

void algebra_free(Algebra *algebra);

// Replaces *grape, whose reference the caller owns, with the result. After a failure it is still some grape to release.
bool algebra_apply(Algebra *algebra, const Step *step, Grape **grape, Error *error);
