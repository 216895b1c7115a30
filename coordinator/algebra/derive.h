// The stage that derives: rules, with the checks and the `dist` that were fused into it.
#pragma once

#include "coordinator/algebra/scopes.h"

typedef enum {
  DISTINCT_NO,
  DISTINCT_IN_ELEMENT, // r#
  DISTINCT_IN_GRAPE,   // dist
} Distinctness;

// The owner frees the commission.
typedef struct Deriver {
  Commission commission; // of a STAGE_DERIVE
  Distinctness distinctness;
  // To blame if nothing is left: the rules, the checks after them (no name if there are none), and `dist`.
  StepPlace rules, checks, dist;
} Deriver;

Branch branch_of_rule(Journal *journal, const Step *rule);
// For a STEP_DERIVE by itself. The branch must outlive it.
Deriver deriver_of_rule(const Step *rule, const Branch *branch);

// What a stage found out beside its graphs.
typedef struct {
  Goal goal;
  bool derived, passed; // any rule applied; any successor passed the checks
} StageNews;

// A new grape with the successors of the last element appended. It is journalled.
bool derive_successors(Scopes *scopes, Deriver *deriver, Grape *grape, Grape **result, StageNews *news, Error *error);
// What is to blame that these members had no successors. The name may lie in `text`.
StepPlace deriver_culprit(const Deriver *deriver, const Element *members, StageNews news, Buffer *text);
