// Checks what is asked of a state space: formulas of CTL, and fairness.
#include "coordinator/lang/check/checker.h"

#include <strings.h>

typedef struct {
  const char *name;
  PropertyKind kind;
  uint32_t least, most;
  const char *usage;
} Connective;

static const Connective CONNECTIVES[] = {
    {"deadlock", PROPERTY_DEADLOCK, 0, 0, "without any"},
    {"not", PROPERTY_NOT, 1, 1, "(not f)"},
    {"and", PROPERTY_AND, 1, UINT32_MAX, "(and f ...)"},
    {"or", PROPERTY_OR, 1, UINT32_MAX, "(or f ...)"},
    {"implies", PROPERTY_IMPLIES, 2, 2, "(implies f g)"},
    {"EX", PROPERTY_EX, 1, 1, "(EX f)"},
    {"AX", PROPERTY_AX, 1, 1, "(AX f)"},
    {"EF", PROPERTY_EF, 1, 1, "(EF f)"},
    {"AF", PROPERTY_AF, 1, 1, "(AF f)"},
    {"EG", PROPERTY_EG, 1, 1, "(EG f)"},
    {"AG", PROPERTY_AG, 1, 1, "(AG f)"},
    {"EU", PROPERTY_EU, 2, 2, "(EU f g)"},
    {"AU", PROPERTY_AU, 2, 2, "(AU f g)"},
};

static const Connective *connective_named(const char *name) {
  for (size_t i = 0; i < COUNT_OF(CONNECTIVES); i++)
    if (strcmp(name, CONNECTIVES[i].name) == 0) return &CONNECTIVES[i];
  return NULL;
}

static Term *property_new(Checker *c, PropertyKind kind, Position position, const char *name) {
  Term *term = term_new(c, TERM_PROPERTY, 0, position, name);
  term->property = kind;
  return term;
}

// A name or a parameter that stands for true or false.
static const Term *named_truth(const Meaning *m) {
  const Term *term = m->local ? m->local->term : m->bound && m->binding.kind == BINDING_VALUE ? m->binding.term : NULL;
  return term && term->kind == TERM_CONSTANT && term->type == TYPE_BOOLEAN ? term : NULL;
}

static Term *truth(Checker *c, Value value, Position position) {
  return property_new(c, value.boolean ? PROPERTY_TRUE : PROPERTY_FALSE, position, NULL);
}

// A step that keeps the states which pass the test.
static Term *check_atom(Checker *c, const Invocation *call, const Meaning *m) {
  for (size_t i = 0; !m->bound && !m->local && !m->builtin.name && i < COUNT_OF(CONNECTIVES); i++) {
    if (strcasecmp(call->name, CONNECTIVES[i].name) != 0) continue;
    complain(c->problems, call->head->position, "`%s` is not declared; did you mean `%s`?", call->name,
             CONNECTIVES[i].name);
    return &c->unknown;
  }
  Term *step = step_new(c, STEP_CHECK, call);
  term_add(c, step, check_test(c, call->form));
  return step;
}

// formula = 'true' | 'false' | 'deadlock' | '(' connective formula+ ')' | test
static Term *check_property(Checker *c, const Form *form) {
  Value value;
  if (form_literal(form, &value) && value.type == VALUE_BOOLEAN) return truth(c, value, form->position);
  if (!checker_descend(c, form->position)) return &c->unknown;
  const Frame *frame = c->frame;
  Invocation call;
  Meaning m;
  Term *term = &c->unknown;
  if (name_invocation(c, form, "a formula, such as (AG (not deadlock))", &call, &m)) {
    const Connective *connective = m.bound || m.local ? NULL : connective_named(call.name);
    if (named_truth(&m) && call.form == call.head) {
      term = truth(c, named_truth(&m)->value, form->position);
    } else if (!connective) {
      term = property_new(c, PROPERTY_TEST, call.head->position, call.name);
      term_add(c, term, check_atom(c, &call, &m));
    } else if (check_argument_count(c, &call, connective->least, connective->most, connective->usage)) {
      term = property_new(c, connective->kind, call.head->position, call.name);
      for (uint32_t i = 0; i < call.arguments.count; i++)
        term_add(c, term, check_property(c, &call.arguments.items[i]));
    }
  }
  c->frame = frame;
  c->depth--;
  return term;
}

static bool add_calls(Checker *c, Term *demand, const Term *step) {
  if (step->kind != TERM_STEP) return step->kind == TERM_UNKNOWN;
  if (step->step.kind == STEP_DERIVE) {
    term_add(c, demand, step->operands[step->count - 1]);
    return !step->step.parallel && !step->step.local_distinct && step->step.count == UINT64_MAX && step->count == 1;
  }
  bool sound = step->step.kind == STEP_ALTERNATIVE;
  for (uint32_t i = 0; sound && i < step->count; i++) sound = add_calls(c, demand, step->operands[i]);
  return sound;
}

// demand = call | '(' '||' demand+ ')', also by way of a `defn`
static Term *check_demand(Checker *c, const Invocation *call, const Form *form) {
  Term *steps = step_new(c, STEP_SEQUENCE, call), *demand = term_new(c, TERM_GROUP, 0, form->position, ":fair");
  size_t problems = c->problems->list.count;
  add_steps(c, steps, (Forms){form, 1});
  if (!c->too_large && (steps->count != 1 || !add_calls(c, demand, steps->operands[0])) && !c->trial &&
      problems == c->problems->list.count)
    complain(c->problems, form->position,
             "`:fair` needs a rule by its plain name with its arguments, or several in (|| ...)");
  return demand;
}

// question = '(' ('holds' | 'where') space formula [':fair' '[' demand* ']'] ')'
Term *check_question(Checker *c, Invocation *call) {
  bool holds = call->variant == TERM_HOLDS;
  Forms options = take_options(call);
  if (!check_argument_count(c, call, 2, 2, holds ? "(holds space FORMULA)" : "(where space FORMULA)"))
    return &c->unknown;
  Term *term =
      term_new(c, (TermKind)call->variant, holds ? TYPE_BOOLEAN : TYPE_GRAPE, call->head->position, call->name);
  term_add(c, term, take_value(c, call, TYPE_GRAPE));
  term_add(c, term, check_property(c, call->arguments.items));
  c->makes_grape = true;
  if (!options.count) return term;
  if (options.count != 2 || !form_is_keyword(options.items, "fair") || options.items[1].kind != FORM_VECTOR)
    complain(c->problems, options.items->position, "after the formula, `%s` takes only :fair [CALL ...]", call->name);
  else
    for (uint32_t i = 0; i < options.items[1].count; i++)
      term_add(c, term, check_demand(c, call, &options.items[1].items[i]));
  return term;
}
