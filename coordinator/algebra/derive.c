#include "coordinator/algebra/derive.h"

Branch branch_of_rule(Journal *journal, const Step *rule) {
  return (Branch){.rule = rule->rule,
                  .call = journal_keep_call(journal, rule->rule),
                  .parallel = rule->parallel,
                  .limit = rule->count};
}

Deriver deriver_of_rule(const Step *rule, const Branch *branch) {
  return (Deriver){.commission.stage = {.branch_count = 1, .branches = branch, .distinct = rule->local_distinct},
                   .distinctness = rule->local_distinct ? DISTINCT_IN_ELEMENT : DISTINCT_NO,
                   .rules = step_place(rule)};
}

// One run of the stage.
typedef struct {
  Scopes *scopes;
  Deriver *deriver;
  Grape *grape;
  Element *result;
  uint64_t derived, passed;
  Goal goal;
  bool indexed; // the result is the top level of the latest scope
} Yield;

static bool take_successors(void *user, const Outcome *outcome, Error *error) {
  Yield *yield = user;
  const Answer *answer = outcome->answer;
  if (yield->goal == GOAL_ABSENT) yield->goal = answer->goal;
  yield->derived += answer->derived;
  yield->passed += answer->passed;
  return workshop_store_outcome(yield->scopes->workshop, outcome, yield->result, error);
}

// The journal's remark on the element: what is known of the goal, and how far any successor got.
enum { REMARK_GOAL = 3, REMARK_DERIVED = 4, REMARK_PASSED = 8 };

static bool run_stage(void *user, Element *result, uint64_t *remark, Error *error) {
  Yield *yield = user;
  yield->result = result;
  PassPlan plan = {.members = yield->grape->last, .take = take_successors, .user = yield};
  Distinctness distinctness = yield->deriver->distinctness;
  yield->indexed = distinctness == DISTINCT_IN_GRAPE;
  if (distinctness != DISTINCT_NO &&
      !scopes_open(yield->scopes, yield->indexed ? yield->grape : NULL, &plan.index, error))
    return false;
  bool ok = workshop_commission(yield->scopes->workshop, &yield->deriver->commission, plan, error);
  result->duplicates = yield->passed - result->size;
  *remark = yield->goal | (yield->derived ? REMARK_DERIVED : 0) | (yield->passed ? REMARK_PASSED : 0);
  return ok;
}

bool derive_successors(Scopes *scopes, Deriver *deriver, Grape *grape, Grape **result, StageNews *news, Error *error) {
  Yield yield = {scopes, deriver, .grape = grape};
  Element *successors;
  uint64_t remark;
  if (!journal_element(scopes->workshop->journal, run_stage, &yield, &successors, &remark, error)) return false;
  *news = (StageNews){(Goal)(remark & REMARK_GOAL), remark & REMARK_DERIVED, remark & REMARK_PASSED};
  *result = grape_new(grape, successors);
  element_release(successors);
  if (yield.indexed) scopes_close(scopes, *result);
  return true;
}

StepPlace deriver_culprit(const Deriver *deriver, const Element *members, StageNews news, Buffer *text) {
  if (news.passed || !news.derived) return news.passed ? deriver->dist : deriver->rules;
  bool has_schema = false;
  for (size_t i = 0; i < members->spans.count; i++) has_schema |= members->spans.items[i].schema != 0;
  if (has_schema) buffer_printf(text, "%s under the schema%s", deriver->rules.name, deriver->checks.name ? " or " : "");
  if (deriver->checks.name) buffer_print(text, deriver->checks.name);
  return (StepPlace){buffer_string(text), (has_schema ? deriver->rules : deriver->checks).position};
}
