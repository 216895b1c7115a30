// The stages that derive: rules or a routine, with the checks and the `dist` that were fused into them.
#pragma once

#include "coordinator/algebra/scopes.h"

typedef enum {
  DISTINCT_NO,
  DISTINCT_IN_ELEMENT, // r#
  DISTINCT_IN_GRAPE,   // dist
} Distinctness;

// The owner frees the commission.
typedef struct Deriver {
  Commission commission;
  Distinctness distinctness;
  // To blame if nothing is left: the rules, the checks after them (no name if there are none), and `dist`.
  StepPlace rules, checks, dist;
  bool stuck; // it is a distinct routine that workers have given up on
} Deriver;

Branch branch_of_rule(Journal *journal, const Step *rule);
// For a STEP_DERIVE by itself. The branch must outlive it.
Deriver deriver_of_rule(const Step *rule, const Branch *branch);

// What a stage found out beside its graphs. All zeros is nothing; the owner frees `conflict`.
typedef struct {
  Goal goal;
  bool derived, passed; // any rule applied; any successor passed the checks
  bool barren;          // some member had no successor even before the checks
  Buffer conflict;      // as in an answer
} StageNews;

// A new grape with the successors of the last element appended, or NULL if the deriver has got stuck. Journalled.
bool derive_successors(Scopes *scopes, Deriver *deriver, Grape *grape, Grape **result, StageNews *news, Error *error);
// Adds what a routine that is not distinct reports of the members to *portions. `milestones` is as in a shard. It is
// journalled.
bool derive_portions(Workshop *workshop, Deriver *deriver, const Element *members, const Milestone *milestones,
                     Portions *portions, StageNews *news, Error *error);
// What is to blame that these members had no successors. The name may lie in `text`.
StepPlace deriver_culprit(const Deriver *deriver, const Element *members, const StageNews *news, Buffer *text);
