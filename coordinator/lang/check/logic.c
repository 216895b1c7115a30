// Checks the tests that are made of other tests or of steps: `not`, `and`, `or` and `applies`.
#include "coordinator/lang/check/checker.h"

// not = '(' 'not' test ')'
static Term *negation(Checker *c, const Invocation *call) {
  if (!check_argument_count(c, call, 1, 1, "(not TEST)")) return &c->unknown;
  Term *term = check_test(c, call->arguments.items);
  if (term->kind != TERM_TEST) return term;
  Test test = *term->test;
  test.negated = !test.negated;
  return test_changed(c, term, test, call->head->position);
}

// applies = '(' 'applies' step+ ')'
static Term *applies(Checker *c, const Invocation *call) {
  Term *steps = step_new(c, STEP_APPLIES, call);
  add_steps(c, steps, call->arguments);
  const char **names = arena_new(c->arena, steps->count, sizeof *names);
  for (uint32_t i = 0; i < steps->count; i++) names[i] = steps->operands[i]->name;
  Term *term = test_new(c, (Test){TEST_APPLIES, .label_count = steps->count, .labels = names}, call->head->position);
  term_add(c, term, steps);
  return term;
}

// logic = not | applies | '(' ('and' | 'or') test+ ')'
Term *check_logic_test(Checker *c, const Invocation *call) {
  if (call->variant == TEST_NOT) return negation(c, call);
  bool of_steps = call->variant == TEST_APPLIES;
  if (!check_argument_count(c, call, 1, UINT32_MAX, of_steps ? "(applies STEP ...)" : "with at least one test"))
    return &c->unknown;
  if (of_steps) return applies(c, call);
  Term *term = test_new(c, (Test){.kind = (TestKind)call->variant}, call->head->position);
  for (uint32_t i = 0; i < call->arguments.count; i++) term_add(c, term, check_test(c, &call->arguments.items[i]));
  return term;
}

Term *check_logic(Checker *c, Invocation *call) {
  Term *grape = take_value(c, call, TYPE_GRAPES), *step = step_new(c, STEP_CHECK, call);
  term_add(c, step, check_logic_test(c, call));
  return step_apply(c, grape, step);
}
