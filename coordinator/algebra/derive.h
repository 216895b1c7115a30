// The stage that derives: rules, with the checks and the `dist` that were fused into it.
#pragma once

#include "coordinator/algebra/state.h"

typedef enum {
  DISTINCT_NO,
  DISTINCT_IN_ELEMENT, // r#
  DISTINCT_IN_GRAPE,   // dist
} Distinctness;

// What it points to must outlive the Derivations made from it.
typedef struct {
  Stage stage; // without `schema` and `distinct`
  Distinctness distinctness;
  // To blame if nothing is left: the rules, the checks after them (no name if there are none), and `dist`.
  StepPlace rules, checks, dist;
} DerivationPlan;

typedef struct Derivations Derivations;

Branch branch_of_rule(Context *context, const Step *rule);

Derivations *derivations_new(Context *context, const DerivationPlan *plan);
// For a STEP_DERIVE by itself.
Derivations *derivations_of_rule(Context *context, const Step *rule);
void derivations_destroy(Derivations *derivations);
// Appends the successors of the last element. It fits a StepCall.
bool derivations_apply(void *derivations, Grape **grape, Error *error);
