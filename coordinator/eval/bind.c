// Closes steps, tests and measures over the values of their arguments.
#include "coordinator/eval/evaluator.h"

static bool evaluate_scalar(Evaluator *e, const Term *term, Types wanted, const char *user, Value *value) {
  if (!evaluate_typed(e, term, wanted, user)) return false;
  *value = stack_pop(e).value;
  return true;
}

bool bind_call(Evaluator *e, Arena *arena, const Term *term, Call *call) {
  Value *arguments = arena_new(arena, term->count, sizeof *arguments);
  *call = (Call){term->definition, arguments};
  for (uint32_t i = 0; i < term->count; i++)
    if (!evaluate_scalar(e, term->operands[i], TYPE_SCALAR, term->name, &arguments[i])) return false;
  return true;
}

static bool bind_test(Evaluator *e, Arena *arena, const Term *term, Test *test) {
  *test = *term->test;
  if (test->kind == TEST_CONSTRAINT) return bind_call(e, arena, term->operands[0], &test->call);
  // Its steps are not shown, but a declaration fixes their arguments here.
  if (test->kind == TEST_APPLIES) return bind_step(e, arena, term->operands[0], &(Step){0});
  Test *parts = arena_new(arena, term->count, sizeof *parts);
  test->parts = parts;
  for (; test->part_count < term->count; test->part_count++)
    if (!bind_test(e, arena, term->operands[test->part_count], &parts[test->part_count])) return false;
  return true;
}

// A step that keeps the members that pass the test. Tests that run steps come down to STEP_APPLIES: `and` asks whether
// its parts leave a member one after another, and `or` whether any of them does.
static bool bind_check(Evaluator *e, Arena *arena, const Term *term, StepPlace place, Step *step) {
  const Test *test = term->test;
  *step = (Step){STEP_CHECK, place.name, .position = place.position};
  if (!test_runs_steps(term)) return bind_tests(e, arena, term, &step->tests);
  Step applies = *step;
  if (test->kind == TEST_APPLIES) {
    if (!bind_step(e, arena, term->operands[0], &applies)) return false;
  } else {
    Step *parts = arena_new(arena, term->count, sizeof *parts);
    for (uint32_t i = 0; i < term->count; i++)
      if (!bind_check(e, arena, term->operands[i], place, &parts[i])) return false;
    Step first = {STEP_TRY, place.name, place.position, .step_count = term->count, .steps = parts};
    applies.step_count = test->kind == TEST_ALL ? term->count : 1;
    applies.steps = test->kind == TEST_ALL ? parts : arena_copy(arena, &first, 1, sizeof first);
  }
  *step = (Step){
      STEP_APPLIES,          place.name, place.position, .negated = test->negated, .step_count = applies.step_count,
      .steps = applies.steps};
  return true;
}

static bool bind_distance(Evaluator *e, Arena *arena, const Term *term, Measure *measure) {
  if (!evaluate_typed(e, term->operands[0], TYPE_GRAPES, term->name)) return false;
  bool ok = first_graph_block(e, stack_top(e)->grape, term->name, arena, &measure->target);
  if (!ok) error_locate(e->error, term->position);
  stack_drop(e, e->session->stack.count - 1);
  return ok;
}

static bool bind_measure(Evaluator *e, Arena *arena, const Term *term, Measure *measure) {
  *measure = (Measure){term->measure.kind, .position = term->position};
  if (term->measure.formula) measure->formula = *term->measure.formula;
  if (measure->kind == MEASURE_NUMBER)
    return evaluate_scalar(e, term->operands[0], TYPE_NUMBER, "select", &measure->number);
  if (measure->kind == MEASURE_DISTANCE) return bind_distance(e, arena, term, measure);
  if (measure->kind >= MEASURE_COUNT && measure->kind <= MEASURE_MAX)
    return bind_call(e, arena, term->operands[0], &measure->query);
  Measure *operands = arena_new(arena, term->count, sizeof *operands);
  measure->operands = operands;
  measure->operand_count = term->count;
  for (uint32_t i = 0; i < term->count; i++)
    if (!bind_measure(e, arena, term->operands[i], &operands[i])) return false;
  return true;
}

typedef struct {
  Evaluator *evaluator;
  const Term *body;
} StepBody;

static bool apply_body(void *context, Grape **grape, Error *error) {
  const StepBody *closure = context;
  Evaluator inner = *closure->evaluator;
  inner.error = error;
  return evaluate_step_body(&inner, closure->body, grape);
}

static bool bind_count(Evaluator *e, const Term *term, Step *step) {
  Value count;
  if (!evaluate_scalar(e, term, TYPE_NUMBER, step->name, &count)) return false;
  if (!require_count(count, step->name, e->error)) {
    error_locate(e->error, term->position);
    return false;
  }
  step->count = (uint64_t)count.integer;
  return true;
}

static size_t count_operands(const Term *term, TermKind kind) {
  size_t count = 0;
  for (uint32_t i = 0; i < term->count; i++) count += term->operands[i]->kind == kind;
  return count;
}

// Each operand goes where its kind belongs.
static bool bind_operands(Evaluator *e, Arena *arena, const Term *term, Step *step) {
  Test *tests = arena_new(arena, count_operands(term, TERM_TEST), sizeof *tests);
  Measure *measures = arena_new(arena, count_operands(term, TERM_MEASURE), sizeof *measures);
  Step *steps = arena_new(arena, count_operands(term, TERM_STEP) + count_operands(term, TERM_STEP_BODY), sizeof *steps);
  step->tests.tests = tests;
  step->measures = measures;
  step->steps = steps;
  bool ok = true;
  for (uint32_t i = 0; ok && i < term->count; i++) {
    const Term *operand = term->operands[i];
    switch (operand->kind) {
    case TERM_CALL: ok = bind_call(e, arena, operand, &step->rule); break;
    case TERM_TEST:
      if (step->kind == STEP_SEARCH && test_runs_steps(operand)) {
        Step *goal = arena_new(arena, 1, sizeof *goal);
        ok = bind_check(e, arena, operand, step_place(step), goal);
        step->goal = goal;
      } else {
        ok = bind_test(e, arena, operand, &tests[step->tests.count++]);
      }
      break;
    case TERM_MEASURE: ok = bind_measure(e, arena, operand, &measures[step->measure_count++]); break;
    case TERM_STEP:
    case TERM_STEP_BODY: ok = bind_step(e, arena, operand, &steps[step->step_count++]); break;
    default: ok = bind_count(e, operand, step);
    }
  }
  return ok;
}

bool bind_step(Evaluator *e, Arena *arena, const Term *term, Step *step) {
  *step = (Step){STEP_CALL, term->name, .position = term->position};
  if (term->kind == TERM_STEP_BODY) {
    step->call = (StepCall){apply_body, .context = arena_copy(arena, &(StepBody){e, term}, 1, sizeof(StepBody))};
    return true;
  }
  if (term->step.kind == STEP_CHECK && term->count == 1)
    return bind_check(e, arena, term->operands[0], step_place(step), step);
  step->kind = term->step.kind;
  step->parallel = term->step.parallel;
  step->local_distinct = term->step.local_distinct;
  step->count = term->step.count;
  return bind_operands(e, arena, term, step);
}

bool bind_tests(Evaluator *e, Arena *arena, const Term *term, TestList *tests) {
  if (term->kind == TERM_TEST) {
    Test *test = arena_new(arena, 1, sizeof *test);
    *tests = (TestList){1, test};
    return bind_test(e, arena, term, test);
  }
  Step holder = {0};
  bool ok = bind_operands(e, arena, term, &holder);
  *tests = holder.tests;
  return ok;
}
