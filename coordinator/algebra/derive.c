#include "coordinator/algebra/derive.h"

#include "coordinator/algebra/distinct.h"
#include "coordinator/algebra/operators.h"
#include "proto/rule/codec.h"

#include <stdlib.h>

struct Derivations {
  Context *context;
  DerivationPlan plan;
  Branch lone_branch;
  VECTOR(EncodedStage) stages; // one for each schema met so far, kept across the rounds of a loop
  Arena arena;
};

Branch branch_of_rule(Context *context, const Step *rule) {
  return (Branch){.rule = rule->rule,
                  .call = context_keep_call(context, rule->rule),
                  .parallel = rule->parallel,
                  .limit = rule->count};
}

Derivations *derivations_new(Context *context, const DerivationPlan *plan) {
  Derivations *derivations = memory_new(1, sizeof *derivations);
  derivations->context = context;
  derivations->plan = *plan;
  derivations->plan.stage.distinct = plan->distinctness != DISTINCT_NO;
  return derivations;
}

Derivations *derivations_of_rule(Context *context, const Step *rule) {
  Derivations *derivations = derivations_new(
      context, &(DerivationPlan){.distinctness = rule->local_distinct ? DISTINCT_IN_ELEMENT : DISTINCT_NO,
                                 .rules = step_place(rule)});
  derivations->lone_branch = branch_of_rule(context, rule);
  derivations->plan.stage.branch_count = 1;
  derivations->plan.stage.branches = &derivations->lone_branch;
  return derivations;
}

void derivations_destroy(Derivations *derivations) {
  free(derivations->stages.items);
  arena_free(&derivations->arena);
  free(derivations);
}

static bool encode_stage_for(Derivations *derivations, SchemaId schema, Error *error) {
  for (size_t i = 0; i < derivations->stages.count; i++)
    if (derivations->stages.items[i].schema == schema) return true;
  Stage stage = derivations->plan.stage;
  if (!context_schema(derivations->context, schema, &stage.schema, error)) return false;
  Buffer bytes = {0};
  stage_encode(&bytes, &stage);
  vector_push(&derivations->stages, (EncodedStage){schema, slice_copy(&derivations->arena, buffer_slice(&bytes))});
  buffer_free(&bytes);
  return true;
}

// One run of the stage.
typedef struct {
  Derivations *derivations;
  Grape *grape;
  Element *result;
  uint64_t derived, passed;
  Goal goal;
  bool indexed; // the result is the top level of the latest scope
} Harvest;

static bool take_successors(void *user, const Outcome *outcome, Error *error) {
  Harvest *harvest = user;
  Context *context = harvest->derivations->context;
  const Answer *answer = outcome->answer;
  uint64_t before = harvest->result->size;
  for (size_t i = 0; i < answer->block_count; i++) {
    const Hash *certificates = outcome->certificates ? outcome->certificates + (harvest->result->size - before) : NULL;
    if (!context_store_block(context, answer->blocks[i], certificates, outcome->schema, harvest->result, error))
      return false;
  }
  if (harvest->goal == GOAL_ABSENT) harvest->goal = answer->goal;
  harvest->derived += answer->derived;
  harvest->passed += answer->passed;
  context->setup.progress->derived += answer->derived;
  context->setup.progress->duplicates += answer->passed - outcome->kept;
  return true;
}

// The journal's remark on the element: what is known of the goal, and how far any successor got.
enum { REMARK_GOAL = 3, REMARK_DERIVED = 4, REMARK_PASSED = 8 };

static bool run_stage(Context *context, void *user, Element *result, uint64_t *remark, Error *error) {
  Harvest *harvest = user;
  Derivations *derivations = harvest->derivations;
  const Element *members = harvest->grape->last;
  for (size_t i = 0; i < members->spans.count; i++)
    if (!encode_stage_for(derivations, members->spans.items[i].schema, error)) return false;

  harvest->result = result;
  PassPlan plan = {members,         STAGE_DERIVE, derivations->stages.count, derivations->stages.items, NULL,
                   take_successors, harvest};
  Distinctness distinctness = derivations->plan.distinctness;
  if (distinctness != DISTINCT_NO &&
      !scope_open(context, distinctness == DISTINCT_IN_GRAPE ? harvest->grape : NULL, &plan.index, error))
    return false;
  harvest->indexed = distinctness == DISTINCT_IN_GRAPE;
  bool ok = scheduler_pass(context->setup.scheduler, context->setup.share, &plan, error);
  result->duplicates = harvest->passed - result->size;
  *remark = harvest->goal | (harvest->derived ? REMARK_DERIVED : 0) | (harvest->passed ? REMARK_PASSED : 0);
  return ok;
}

static void note_emptied(Context *context, const DerivationPlan *plan, const Element *members, uint64_t remark) {
  if (remark & REMARK_PASSED || !(remark & REMARK_DERIVED)) {
    context_note_emptied(context, remark & REMARK_PASSED ? plan->dist : plan->rules);
    return;
  }
  bool has_schema = false;
  for (size_t i = 0; i < members->spans.count; i++) has_schema |= members->spans.items[i].schema != 0;
  Buffer name = {0};
  if (has_schema) buffer_printf(&name, "%s under the schema%s", plan->rules.name, plan->checks.name ? " or " : "");
  if (plan->checks.name) buffer_print(&name, plan->checks.name);
  context_note_emptied(context, (StepPlace){buffer_string(&name), (has_schema ? plan->rules : plan->checks).position});
  buffer_free(&name);
}

bool derivations_apply(void *argument, Grape **grape, Error *error) {
  Derivations *derivations = argument;
  Context *context = derivations->context;
  const DerivationPlan *plan = &derivations->plan;
  if ((*grape)->last->size == 0) {
    grape_append(grape, element_new());
    return true;
  }
  context_begin_step(context, plan->rules);
  Harvest harvest = {.derivations = derivations, .grape = *grape};
  Element *result;
  uint64_t remark;
  if (!context_element(context, run_stage, &harvest, &result, &remark, error)) return false;
  if (result->size == 0) note_emptied(context, plan, (*grape)->last, remark);
  grape_append(grape, result);
  if (harvest.indexed) scope_close(context, *grape);

  if (plan->stage.goal && (remark & REMARK_GOAL) != GOAL_UNKNOWN) {
    context_forget_goal(context);
    context->goal_element = element_retain((*grape)->last);
    context->goal_test = plan->stage.goal;
    context->goal_found = (remark & REMARK_GOAL) == GOAL_FOUND;
  }
  return true;
}
