// Checks steps, and brings each of GrapeVine's spellings down to the operators of the algebra.
#include "coordinator/lang/check/checker.h"

Term *step_new(Checker *c, StepKind kind, const Invocation *call) {
  Term *step = term_new(c, TERM_STEP, 0, call->head->position, call->name);
  step->step.kind = kind;
  step->step.count = kind == STEP_SELECT ? 1 : UINT64_MAX;
  return step;
}

Term *step_apply(Checker *c, Term *grape, Term *step) {
  Term *apply = grape;
  if (grape->kind != TERM_APPLY) {
    apply = term_new(c, TERM_APPLY, TYPE_GRAPE, step->position, step->name);
    term_add(c, apply, grape);
  }
  term_add(c, apply, step);
  c->makes_grape = true;
  return apply;
}

// Takes the number of rounds, matches or members off the arguments.
static void take_count(Checker *c, Invocation *call, Term *step) {
  if (!call->arguments.count) {
    complain(c->problems, call->head->position, "`%s` needs a number, as in (%s 3 ...)", call->name, call->name);
    return;
  }
  Term *count = take_value(c, call, TYPE_NUMBER);
  Error error;
  if (count->kind == TERM_CONSTANT && !require_count(count->value, call->name, &error))
    complain(c->problems, count->position, "%s", error.message);
  term_add(c, step, count);
}

void add_steps(Checker *c, Term *owner, Forms forms) {
  if (!forms.count) return;
  Term *body = term_with_slot(c, TERM_STEP_BODY, 0, forms.items->position, owner->name);
  Term *grape = term_variable(c, body, TYPE_GRAPE, body->position);
  Term *result = term_typed(c, check_threaded(c, grape, forms), TYPE_GRAPES, owner->name);
  if (result->kind == TERM_APPLY && result->count && result->operands[0] == grape) {
    for (uint32_t i = 1; i < result->count; i++) term_add(c, owner, result->operands[i]);
  } else if (result != grape) {
    term_add(c, body, result);
    term_add(c, owner, body);
  }
}

static void add_round(Checker *c, Term *loop, const Invocation *call) {
  if (!call->arguments.count) complain(c->problems, call->head->position, "`%s` has no steps to repeat", call->name);
  add_steps(c, loop, call->arguments);
}

// derive = rule | '(' rule count? argument* ')', in any of the rule's spellings
Term *check_rule_step(Checker *c, Invocation *call, const Meaning *meaning) {
  Spelling spelling = meaning->spelling;
  Term *grape = take_value(c, call, TYPE_GRAPES), *step = step_new(c, STEP_DERIVE, call);
  step->step.parallel = spelling == SPELLING_PARALLEL || spelling == SPELLING_PARALLEL_LIMITED;
  step->step.local_distinct = spelling == SPELLING_DISTINCT;
  if (spelling == SPELLING_FIRST) step->step.count = 1;
  if (spelling == SPELLING_LIMITED || spelling == SPELLING_PARALLEL_LIMITED) take_count(c, call, step);
  term_add(c, step, check_call(c, meaning->binding.compiled, call));
  return step_apply(c, grape, step);
}

// check = test | schema-name | schema-name '-drop'
Term *check_test_step(Checker *c, Invocation *call, const Meaning *meaning) {
  Term *grape = take_value(c, call, TYPE_GRAPES), *step = step_new(c, STEP_CHECK, call);
  if (meaning_is_test(meaning)) {
    term_add(c, step, check_named_test(c, call, meaning));
  } else if (check_argument_count(c, call, 0, 0, "with a grape alone")) {
    step->step.kind = meaning->spelling == SPELLING_DROP ? STEP_UNCONSTRAIN : STEP_CONSTRAIN;
    for (uint32_t i = 0; i < meaning->binding.term->count; i++) term_add(c, step, meaning->binding.term->operands[i]);
  }
  return step_apply(c, grape, step);
}

// constrain = '(' ('schema' | 'schema-drop') test+ ')'
Term *check_schema_step(Checker *c, Invocation *call) {
  if (call->variant == STEP_CONSTRAIN && !call->input && call->arguments.count == 2 &&
      call->arguments.items[1].kind == FORM_VECTOR) {
    call->variant = BINDING_SCHEMA;
    return check_grouping(c, call);
  }
  Term *grape = take_value(c, call, TYPE_GRAPES), *step = step_new(c, (StepKind)call->variant, call);
  if (!call->arguments.count) complain(c->problems, call->head->position, "`%s` needs at least one test", call->name);
  check_tests(c, step, call->arguments);
  return step_apply(c, grape, step);
}

// simple = 'dist' | 'cut' | 'all' | 'skip'
Term *check_simple_step(Checker *c, Invocation *call) {
  Term *grape = take_value(c, call, TYPE_GRAPES);
  check_argument_count(c, call, 0, 0, "with a grape alone");
  return step_apply(c, grape, step_new(c, (StepKind)call->variant, call));
}

// alternative = '(' ('||' | 'try') step+ ')'
Term *check_alternative(Checker *c, Invocation *call) {
  Term *grape = take_value(c, call, TYPE_GRAPES), *alternative = step_new(c, (StepKind)call->variant, call);
  if (!call->arguments.count)
    complain(c->problems, call->head->position, "`%s` has no steps to choose from", call->name);
  for (uint32_t i = 0; i < call->arguments.count && !c->too_large; i++) {
    Term *branch = step_new(c, STEP_SEQUENCE, call);
    add_steps(c, branch, (Forms){&call->arguments.items[i], 1});
    term_add(c, alternative, branch->count == 1 ? branch->operands[0] : branch);
  }
  return step_apply(c, grape, alternative);
}

// each = '(' 'each' step+ ')'
Term *check_each(Checker *c, Invocation *call) {
  Term *grape = take_value(c, call, TYPE_GRAPES), *each = step_new(c, STEP_EACH, call);
  if (!call->arguments.count) complain(c->problems, call->head->position, "`each` has no steps to run");
  add_steps(c, each, call->arguments);
  return step_apply(c, grape, each);
}

// loop = '(' ('->*' | 'explore') step+ ')' | '(' '->n*' count step+ ')'
Term *check_loop(Checker *c, Invocation *call) {
  Term *grape = take_value(c, call, TYPE_GRAPES), *loop = step_new(c, (StepKind)call->variant, call);
  if (call->variant == STEP_REPEAT) take_count(c, call, loop);
  add_round(c, loop, call);
  return step_apply(c, grape, loop);
}

// search = '(' ('->?*' | '->?+' | '->*?' | '->*?#') test step+ ')'
Term *check_search(Checker *c, Invocation *call) {
  Term *grape = take_value(c, call, TYPE_GRAPES), *search = step_new(c, STEP_SEARCH, call);
  if (!check_argument_count(c, call, 1, UINT32_MAX, "with a test, then the steps to repeat")) return &c->unknown;
  Term *goal = check_test(c, call->arguments.items);
  call->arguments = forms_after(call->arguments, 1);
  term_add(c, search, goal);
  add_round(c, search, call);
  if (call->variant & SEARCH_DISTINCT) {
    grape = step_apply(c, grape, step_new(c, STEP_CUT, call));
    term_add(c, search, step_new(c, STEP_DISTINCT, call));
  }
  grape = step_apply(c, grape, search);
  if (!(call->variant & SEARCH_FILTERED)) return grape;
  Term *filter = step_new(c, STEP_CHECK, call);
  term_add(c, filter, goal);
  return step_apply(c, grape, filter);
}

// select = '(' 'select' count measure* ')'
Term *check_select(Checker *c, Invocation *call) {
  Term *grape = take_value(c, call, TYPE_GRAPES), *select = step_new(c, STEP_SELECT, call);
  take_count(c, call, select);
  check_measures(c, select, call->arguments);
  return step_apply(c, grape, select);
}
