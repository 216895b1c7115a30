// Checks the forms that declare a name, `defn` aside.
#include "coordinator/lang/check/checker.h"

static bool check_top_level(Checker *c, const Invocation *call) {
  if (!call->top_level)
    complain(c->problems, call->head->position,
             "`%s` declares, so it stands at the top level, or in a `list` or `do` there; is a `)` missing before it?",
             call->name);
  return call->top_level;
}

bool check_declaration_start(Checker *c, const Invocation *call) {
  return check_top_level(c, call) && check_argument_count(c, call, 1, UINT32_MAX, "with a name first") &&
         name_declarable(c, call->arguments.items);
}

Term *declaration_new(Checker *c, const Invocation *call, const char *name, Term *operand) {
  Term *term = term_new(c, TERM_DECLARE, TYPE_DECLARATION, call->form->position, name);
  if (operand) term_add(c, term, operand);
  return term;
}

// definition = '(' ('rule' | 'constraint' | 'cond-constraint' | 'query') name parameters part* ')'
Term *check_definition(Checker *c, Invocation *call) {
  if (!check_declaration_start(c, call)) return &c->unknown;
  const char *name = call->arguments.items->text;
  size_t errors = c->problems->errors;
  const Compiled *compiled =
      definition_compile(c->arena, c->problems, (DefinitionKind)call->variant, call->form, c->program->worksheet);
  program_bind(c->program, (Binding){compiled ? BINDING_DEFINITION : BINDING_BROKEN, name, .compiled = compiled});
  // What a rule with an error was meant to make is not known.
  if (c->problems->errors > errors) c->program->labels.anything_made = true;
  if (!compiled) return &c->unknown;
  labels_note_made(&c->program->labels, compiled);
  if (!c->submission->notebook) labels_note_matched(&c->program->labels, compiled);
  Term *term = declaration_new(c, call, name, NULL);
  term->definition = &compiled->definition;
  return term;
}

static const Form *defined_value(Checker *c, const char *name, const Form *written) {
  const Form *value = written;
  for (size_t i = 0; i < c->defines.count; i++) {
    Define *define = &c->defines.items[i];
    if (strcmp(define->name, name) != 0) continue;
    define->used = true;
    define->value.position = written->position;
    value = &define->value;
  }
  return value;
}

// def = '(' 'def' name expression ')'
Term *check_def(Checker *c, Invocation *call) {
  if (!check_declaration_start(c, call)) return &c->unknown;
  const Form *name = call->arguments.items;
  Term *value = &c->unknown;
  if (check_argument_count(c, call, 2, 2, "(def name value)"))
    value = check_expression(c, defined_value(c, name->text, name + 1), false);
  if (value->kind == TERM_CONSTANT || value->kind == TERM_UNKNOWN) {
    program_bind(c->program,
                 (Binding){value->kind == TERM_CONSTANT ? BINDING_VALUE : BINDING_BROKEN, name->text, .term = value});
    return declaration_new(c, call, name->text, NULL);
  }
  Term *define = term_with_slot(c, TERM_DEFINE, TYPE_DECLARATION, call->form->position, name->text);
  term_add(c, define, value);
  program_bind(c->program,
               (Binding){BINDING_VALUE, name->text, .term = term_variable(c, define, value->type, name->position)});
  return define;
}

// A declared test or order keeps the values that its arguments had, however often and whenever it is used.
static Term *with_fixed_arguments(Checker *c, Term *term) {
  if (term->kind == TERM_CONSTANT || term->kind == TERM_ONCE || term->kind == TERM_UNKNOWN || term->fixed) return term;
  if (term->kind == TERM_STEP_BODY) {
    complain(c->problems, term->position,
             "a test with a name can apply only steps, not functions; write it as a `defn`");
    return &c->unknown;
  }
  if (term->type) {
    Term *once = term_with_slot(c, TERM_ONCE, term->type, term->position, term->name);
    term_add(c, once, term);
    return once;
  }
  term->fixed = true;
  for (uint32_t i = 0; i < term->count; i++) term->operands[i] = with_fixed_arguments(c, term->operands[i]);
  return term;
}

Term *declare_term(Checker *c, BindingKind kind, const Form *name, Term *term) {
  bool broken = term->kind == TERM_UNKNOWN || c->too_large;
  if (!broken) with_fixed_arguments(c, term);
  program_bind(c->program, (Binding){broken ? BINDING_BROKEN : kind, name->text, .term = term});
  return term;
}

// grouping = '(' ('constraint-clause' | 'schema') name '[' test* ']' ')' | '(' 'order' name measure+ ')'
Term *check_grouping(Checker *c, Invocation *call) {
  if (!check_declaration_start(c, call)) return &c->unknown;
  const Form *name = call->arguments.items, *tests = name + 1;
  Term *group = call->variant == BINDING_TEST ? test_new(c, (Test){TEST_CLAUSE, .name = name->text}, name->position)
                                              : term_new(c, TERM_GROUP, 0, name->position, name->text);
  if (call->variant == BINDING_ORDER) {
    check_argument_count(c, call, 2, UINT32_MAX, "(order name MEASURE ...)");
    check_measures(c, group, forms_after(call->arguments, 1));
  } else if (!check_argument_count(c, call, 2, 2, "with a name and a vector of tests")) {
    group = &c->unknown;
  } else if (tests->kind != FORM_VECTOR) {
    complain_expected(c->problems, tests, "a vector of tests");
  } else if (call->variant == BINDING_SCHEMA) {
    check_tests(c, group, form_items(tests, 0));
  } else {
    for (uint32_t i = 0; i < tests->count; i++) term_add(c, group, check_test(c, &tests->items[i]));
  }
  return declaration_new(c, call, name->text, declare_term(c, (BindingKind)call->variant, name, group));
}

// Clojure also writes grape.core as (grape core) or [grape [core ...]].
static bool names_grapevine(const Form *form, bool in_grape) {
  if (form->kind > FORM_MAP) return form_is_symbol(form, in_grape ? "core" : "grape.core");
  for (uint32_t i = 0; i < form->count; i++)
    if (names_grapevine(&form->items[i], in_grape || (i && form_is_symbol(form->items, "grape")))) return true;
  return false;
}

// namespace = '(' ('ns' | 'use') form* ')'
Term *check_namespace(Checker *c, Invocation *call) {
  if (!check_top_level(c, call)) return &c->unknown;
  c->program->worksheet |= names_grapevine(call->form, false);
  return declaration_new(c, call, call->name, NULL);
}
