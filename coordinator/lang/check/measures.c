// Checks the measures of `select`, `order` and `measure`.
#include "coordinator/lang/check/checker.h"

static const char WANTED[] = "a measure such as nodes, (count q?) or (- m)";

// In the order of MeasureKind, from MEASURE_NODES.
static const char *const NAMES[] = {"nodes", "edges", "count", "sum", "min", "max", "+", "-", "*", "distance"};

// query = name | '(' name argument* ')'
static const Compiled *add_query(Checker *c, Term *measure, const Form *form) {
  const Frame *frame = c->frame;
  const Compiled *query = NULL;
  Invocation call;
  Meaning m;
  if (name_invocation(c, form, "a query", &call, &m)) {
    if (meaning_is_definition(&m, DEFINITION_QUERY)) query = m.binding.compiled;
    term_add(c, measure, query ? check_call(c, query, &call) : name_refuse(c, &m, "a query that the program declares"));
  }
  c->frame = frame;
  return query;
}

// aggregate = '(' ('sum' | 'min' | 'max') query string ')'
static void read_aggregate(Checker *c, Term *measure, const Invocation *call) {
  if (!check_argument_count(c, call, 2, 2, "with a query and an expression, as in (sum q? \"h.key\")")) return;
  const Compiled *query = add_query(c, measure, call->arguments.items);
  if (!query) return;
  Mentions mentions;
  Formula formula = definition_formula(c->arena, c->problems, query, &call->arguments.items[1], &mentions);
  if (!c->trial) labels_note_mentions(&c->program->labels, mentions);
  measure->measure.formula = arena_copy(c->arena, &formula, 1, sizeof formula);
  // It is parsed anew for each call of a `defn`.
  size_t size = strlen(formula.text);
  measure->weight += (uint32_t)(size / 16);
  c->effort += size / 2 + query->definition.item_count / 16;
}

static void add_measure(Checker *c, Term *owner, const Form *form);

static Term *built_in_measure(Checker *c, MeasureKind kind, const Invocation *call) {
  Term *measure = term_new(c, TERM_MEASURE, 0, call->head->position, call->name);
  measure->measure.kind = kind;
  if (kind <= MEASURE_EDGES) {
    check_argument_count(c, call, 0, 0, "without any");
  } else if (kind == MEASURE_COUNT) {
    if (check_argument_count(c, call, 1, 1, "(count q?)")) add_query(c, measure, call->arguments.items);
  } else if (kind <= MEASURE_MAX) {
    read_aggregate(c, measure, call);
  } else if (kind == MEASURE_DISTANCE) {
    if (check_argument_count(c, call, 1, 1, "(distance g)"))
      term_add(c, measure, check_value(c, call->arguments.items, TYPE_GRAPES, call->name));
  } else if (check_argument_count(c, call, 1, UINT32_MAX, "with at least one measure")) {
    for (uint32_t i = 0; i < call->arguments.count; i++) add_measure(c, measure, &call->arguments.items[i]);
  }
  return measure;
}

static Term *number_measure(Checker *c, const Form *form) {
  Term *measure = term_new(c, TERM_MEASURE, 0, form->position, "a measure");
  measure->measure.kind = MEASURE_NUMBER;
  term_add(c, measure, check_value(c, form, TYPE_NUMBER, "select"));
  return measure;
}

static void add_order(Checker *c, Term *owner, const Invocation *call, const Term *order) {
  check_argument_count(c, call, 0, 0, "without any");
  if (owner->kind == TERM_MEASURE && order->count > 1)
    complain(c->problems, call->head->position, "the order `%s` has several measures, so `%s` cannot take it",
             call->name, owner->name);
  for (uint32_t i = 0; i < order->count; i++) term_add(c, owner, order->operands[i]);
}

static void add_named_measure(Checker *c, Term *owner, const Invocation *call, const Meaning *m) {
  size_t known = 0;
  while (known < COUNT_OF(NAMES) && strcmp(call->name, NAMES[known]) != 0) known++;
  // A rule or a query that is called `nodes` cannot be meant here, so it hides nothing.
  bool is_value = m->local ? !m->local->takes_form
                           : m->bound && (m->binding.kind == BINDING_VALUE || m->binding.kind == BINDING_DEFN);
  Guess guess = {.written = call->name};
  guess_offer_all(&guess, NAMES, COUNT_OF(NAMES));
  if (m->bound && m->binding.kind == BINDING_ORDER)
    add_order(c, owner, call, m->binding.term);
  else if (is_value)
    term_add(c, owner, number_measure(c, call->form));
  else if (known < COUNT_OF(NAMES) && !m->local)
    term_add(c, owner, built_in_measure(c, (MeasureKind)(MEASURE_NODES + known), call));
  else if (guess.best[0] && !m->local && !m->bound)
    complain(c->problems, call->head->position, "there is no measure `%s`%s", call->name, guess_hint(&guess));
  else
    name_refuse(c, m, WANTED);
}

static void add_measure(Checker *c, Term *owner, const Form *form) {
  if (!checker_descend(c, form->position)) return;
  const Frame *frame = c->frame;
  Meaning m = form->kind == FORM_SYMBOL ? name_resolve(c, form) : (Meaning){0};
  Invocation call;
  if (m.local && m.local->form) {
    c->frame = m.frame->caller;
    add_measure(c, owner, m.local->form);
  } else if (form->kind == FORM_INTEGER || form->kind == FORM_FLOAT) {
    term_add(c, owner, number_measure(c, form));
  } else if (name_invocation(c, form, WANTED, &call, &m)) {
    add_named_measure(c, owner, &call, &m);
  }
  c->frame = frame;
  c->depth--;
}

void check_measures(Checker *c, Term *owner, Forms forms) {
  for (uint32_t i = 0; i < forms.count; i++) add_measure(c, owner, &forms.items[i]);
}

// measured = '(' 'measure' expression measure ')'
Term *check_measured(Checker *c, Invocation *call) {
  if (!check_argument_count(c, call, 2, 2, "(measure g MEASURE)")) return &c->unknown;
  Term *term = term_new(c, TERM_MEASURED, TYPE_LIST, call->head->position, call->name);
  term_add(c, term, take_value(c, call, TYPE_GRAPES));
  Term *holder = step_new(c, STEP_SELECT, call);
  check_measures(c, holder, call->arguments);
  if (holder->count > 1)
    complain(c->problems, call->arguments.items->position, "this order has several measures, so `%s` cannot take it",
             call->name);
  term_add(c, term, holder);
  return term;
}
