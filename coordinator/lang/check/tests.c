// Checks tests: declared ones with their signs and arguments, and the ready-made ones.
#include "coordinator/lang/check/checker.h"

static const char WANTED[] = "a test: a constraint, its negation, or one such as (unique A key)";

Term *test_new(Checker *c, Test test, Position position) {
  Term *term = term_new(c, TERM_TEST, 0, position, test.name);
  term->test = arena_copy(c->arena, &test, 1, sizeof test);
  return term;
}

Term *test_changed(Checker *c, const Term *original, Test test, Position position) {
  Term *term = term_copy(c, original, position);
  term->test = arena_copy(c->arena, &test, 1, sizeof test);
  return term;
}

Term *check_named_test(Checker *c, const Invocation *call, const Meaning *meaning) {
  const Binding *binding = &meaning->binding;
  bool negated = meaning->spelling == SPELLING_NEGATED;
  if (binding->kind == BINDING_DEFINITION) {
    Term *term = test_new(c, (Test){TEST_CONSTRAINT, negated, .name = binding->name}, call->head->position);
    term_add(c, term, check_call(c, binding->compiled, call));
    return term;
  }
  if (!check_argument_count(c, call, 0, 0, "without any")) return &c->unknown;
  Test test = *binding->term->test;
  test.negated ^= negated;
  return test_changed(c, binding->term, test, call->head->position);
}

static const char *read_word(Checker *c, const Form *form, const char *wanted) {
  bool is_word = form->kind == FORM_SYMBOL || form->kind == FORM_KEYWORD;
  if ((is_word && *form->text != '&') || (form->kind == FORM_STRING && form->count)) return form->text;
  complain_expected(c->problems, form, wanted);
  return "";
}

static uint32_t read_labels(Checker *c, const Form *vector, Test *test) {
  if (vector->kind != FORM_VECTOR) {
    complain_expected(c->problems, vector, "a vector of labels, such as [A B]");
    return 0;
  }
  const char **labels = arena_new(c->arena, vector->count, sizeof *labels);
  size_t bytes = 0;
  for (uint32_t i = 0; i < vector->count; i++) {
    labels[i] = read_word(c, &vector->items[i], "a label");
    bytes += strlen(labels[i]) + 8;
  }
  c->effort += bytes / 64;
  test->labels = labels;
  test->label_count = vector->count;
  return (uint32_t)(bytes / 64);
}

// The arguments of a ready-made test, without its name.
static uint32_t plain_argument_count(int variant) {
  return variant == TEST_SOURCE_ROLES || variant == TEST_TARGET_ROLES || variant == TEST_UNIQUE ? 2 : 1;
}

static Term *unnamed_ready_made(Checker *c, const Invocation *call, const Form *arguments) {
  if (call->variant == TEST_ENFORCE) return check_test(c, arguments);
  Test test = {.kind = (TestKind)call->variant};
  if (test.kind >= TEST_SOURCE_ROLES) test.subject = read_word(c, arguments++, "a label");
  if (test.kind == TEST_UNIQUE) test.key = read_word(c, arguments, "the key of an attribute");
  uint32_t weight = test.kind < TEST_TO_ONE ? read_labels(c, arguments, &test) : 0;
  Term *term = test_new(c, test, call->head->position);
  term->weight +=
      weight + (uint32_t)((test.subject ? strlen(test.subject) : 0) + (test.key ? strlen(test.key) : 0)) / 64;
  return term;
}

// ready-made = '(' kind name? argument+ ')'
static Term *ready_made(Checker *c, const Invocation *call) {
  static const char *const usages[] = {[TEST_NODE_LABELS] = "(nodelabels [A B])",
                                       [TEST_EDGE_LABELS] = "(edgelabels [a b])",
                                       [TEST_SOURCE_ROLES] = "(sourceroles e [A])",
                                       [TEST_TARGET_ROLES] = "(targetroles e [A])",
                                       [TEST_TO_ONE] = "(to-one e)",
                                       [TEST_FROM_ONE] = "(from-one e)",
                                       [TEST_UNIQUE] = "(unique A key)"};
  bool enforces = call->variant == TEST_ENFORCE;
  uint32_t plain = plain_argument_count(call->variant);
  if (!check_argument_count(c, call, plain + enforces, plain + 1,
                            enforces ? "(enforce name TEST)" : usages[call->variant]))
    return &c->unknown;
  const Form *name = call->arguments.items;
  if (call->arguments.count == plain) return unnamed_ready_made(c, call, call->arguments.items);

  Term *term = unnamed_ready_made(c, call, name + 1);
  if (c->frame) complain(c->problems, name->position, "a `defn` cannot declare a name; declare this test before it");
  if (c->frame || !name_declarable(c, name)) return &c->unknown;
  if (term->kind == TERM_TEST && !term->test->name) {
    Test named = *term->test;
    named.name = name->text;
    term = test_changed(c, term, named, term->position);
  }
  return declare_term(c, BINDING_TEST, name, term);
}

// Adds the test that the form is to `owner`, if there is one, and gives it. A schema's name gives its tests.
static Term *resolve_test(Checker *c, const Form *form, Term *owner) {
  if (!checker_descend(c, form->position)) return &c->unknown;
  const Frame *frame = c->frame;
  Invocation call;
  Meaning m;
  Term *term = &c->unknown;
  if (!name_invocation(c, form, WANTED, &call, &m)) {
    owner = NULL;
  } else if (meaning_is_test(&m)) {
    term = check_named_test(c, &call, &m);
  } else if (m.builtin.check == check_ready_made) {
    term = ready_made(c, &call);
  } else if (m.builtin.check == check_logic) {
    term = check_logic_test(c, &call);
  } else if (owner && m.bound && m.binding.kind == BINDING_SCHEMA && m.spelling == SPELLING_PLAIN) {
    check_argument_count(c, &call, 0, 0, "without any");
    for (uint32_t i = 0; i < m.binding.term->count; i++) term_add(c, owner, m.binding.term->operands[i]);
    owner = NULL;
  } else {
    name_refuse(c, &m, WANTED);
  }
  if (owner && test_runs_steps(term))
    complain(c->problems, form->position, "a schema cannot hold `applies`; write the test as a step after the rules");
  if (owner) term_add(c, owner, term);
  c->frame = frame;
  c->depth--;
  return term;
}

Term *check_test(Checker *c, const Form *form) { return resolve_test(c, form, NULL); }

void check_tests(Checker *c, Term *owner, Forms forms) {
  for (uint32_t i = 0; i < forms.count; i++) resolve_test(c, &forms.items[i], owner);
}

// `(unique g A key)` applies a test, and `(unique name A key)` declares one.
static bool starts_with_grape(Checker *c, const Invocation *call) {
  uint32_t plain = plain_argument_count(call->variant), count = call->arguments.count;
  if (count <= plain + (call->variant == TEST_ENFORCE)) return false;
  const Form *first = call->arguments.items;
  if (count > plain + 1 || first->kind != FORM_SYMBOL || form_is_symbol(first, "_")) return true;
  Meaning m = name_resolve(c, first);
  return m.local || (m.bound && m.binding.kind == BINDING_VALUE && (m.binding.term->type & TYPE_GRAPES));
}

Term *check_ready_made(Checker *c, Invocation *call) {
  if (call->input || starts_with_grape(c, call)) {
    Term *grape = take_value(c, call, TYPE_GRAPES), *step = step_new(c, STEP_CHECK, call);
    term_add(c, step, ready_made(c, call));
    return step_apply(c, grape, step);
  }
  if (call->arguments.count == plain_argument_count(call->variant) && call->variant != TEST_ENFORCE) {
    complain(c->problems, call->head->position,
             "`%s` needs a grape to check, or a name to declare, as its first argument", call->name);
    return &c->unknown;
  }
  if (!check_declaration_start(c, call)) return &c->unknown;
  return declaration_new(c, call, call->arguments.items->text, ready_made(c, call));
}
