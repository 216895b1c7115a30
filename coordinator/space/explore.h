// `explore`: visits every state that rounds of some steps reach, breadth first, and records the transitions.
#pragma once

#include "coordinator/algebra/applier.h"
#include "coordinator/algebra/workshop.h"

// All of it is borrowed.
typedef struct {
  Workshop *workshop;
  IndexBudget *budget;
  Applier applier;
  const Step *round; // for the applier: its last element has a state's successors
  Commission *stage; // the same as a distinct stage that lists transitions; NULL if workers cannot run it
  Buffer *conflict;  // gets the first that an answer tells of
} Exploration;

// Replaces *grape, whose reference the caller owns, with the space. Until that is whole, and after a failure, it is a
// plain grape of the states so far. Each pass over the states that wait is journalled.
bool explore_space(Exploration exploration, Grape **grape, Error *error);
