#include "coordinator/algebra/checks.h"

#include "coordinator/algebra/operators.h"

typedef struct {
  TestList tests;
  const Element *members;
} Check;

static bool take_passing(void *result, const Outcome *outcome, Error *error) {
  (void)error;
  Walk walk = walk_outcome(outcome);
  for (uint64_t i = 0; i < outcome->answer->finished; i++) {
    GraphId graph = walk_next(&walk);
    if (bit_get(outcome->answer->data.data, i)) element_add(result, graph, 1, outcome->schema);
  }
  return true;
}

static bool filter(Context *context, void *user, Element *result, uint64_t *remark, Error *error) {
  const Check *check = user;
  (void)remark;
  return context_pass(context, &(Stage){.kind = STAGE_FILTER, .tests = check->tests},
                      (PassPlan){.members = check->members, .take = take_passing, .user = result}, error);
}

bool keep_passing(Context *context, const Step *step, Grape **grape, Error *error) {
  return narrow_last(context, step, filter, &(Check){step->tests, (*grape)->last}, grape, error);
}

static bool take_found(void *record, const Outcome *outcome, Error *error) {
  (void)error;
  if (outcome->answer->goal == GOAL_FOUND) buffer_byte(record, true);
  return true;
}

static bool find(Context *context, void *user, Buffer *record, Error *error) {
  const Check *check = user;
  return store_check_room(context_store(context), 0, error) &&
         context_pass(context, &(Stage){.kind = STAGE_FIND, .tests = check->tests},
                      (PassPlan){.members = check->members, .take = take_found, .user = record}, error);
}

bool any_passes(Context *context, const Step *search, const Element *element, bool *found, Error *error) {
  if (element == context->goal_element && search->tests.tests == context->goal_test) {
    *found = context->goal_found;
    return true;
  }
  context_begin_step(context, step_place(search));
  Buffer record = {0};
  bool ok = context_journalled(context, find, &(Check){search->tests, element}, &record, error);
  *found = record.size > 0;
  buffer_free(&record);
  return ok;
}
