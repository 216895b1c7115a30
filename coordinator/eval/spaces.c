// `holds`, `where` and `transitions`, and what results say of spaces and of the paths through them.
#include "coordinator/eval/spaces.h"

#include <inttypes.h>

bool require_space(Evaluator *e, Datum datum, const char *user) {
  return datum_space(datum) ||
         FAIL(e->error, STATUS_FAILED,
              "`%s` needs a space, as `explore` gives it; any step after that makes a plain grape", user);
}

// The states that pass a test stay on the stack.
static bool bind_property(Evaluator *e, Arena *arena, const Term *term, Grape *space, Property *property) {
  property->kind = term->property;
  if (property->kind == PROPERTY_TEST) {
    Step step;
    Grape *passing = grape_retain(space);
    bool ok = bind_step(e, arena, term->operands[0], &step) && context_apply(e->context, &step, &passing, e->error);
    vector_push(&e->session->stack, datum_of_grape(passing));
    property->passing = passing->last;
    return ok;
  }
  property->operand_count = term->count;
  property->operands = arena_new(arena, term->count, sizeof(Property));
  for (uint32_t i = 0; i < term->count; i++)
    if (!bind_property(e, arena, term->operands[i], space, &property->operands[i])) return false;
  return true;
}

static bool bind_question(Evaluator *e, Arena *arena, const Term *term, Grape *space, Question *question) {
  Demand *demands = arena_new(arena, term->count - 2, sizeof *demands);
  *question = (Question){arena_new(arena, 1, sizeof(Property)), term->count - 2, demands};
  for (uint32_t i = 0; i < question->demand_count; i++) {
    const Term *group = term->operands[i + 2];
    Call *calls = arena_new(arena, group->count, sizeof *calls);
    demands[i] = (Demand){group->count, calls};
    for (uint32_t j = 0; j < group->count; j++)
      if (!bind_call(e, arena, group->operands[j], &calls[j])) return false;
  }
  return bind_property(e, arena, term->operands[1], space, question->property);
}

// Takes over the element.
static Datum datum_of_element(Element *element) {
  Datum datum = datum_of_grape(grape_new(NULL, element));
  element_release(element);
  return datum;
}

static bool answer(Evaluator *e, const Term *term, const Grape *space, Question question, Datum *result) {
  Workshop *workshop = context_workshop(e->context);
  progress_begin_step(workshop->progress, (StepPlace){term->name, term->position});
  if (term->kind == TERM_WHERE) {
    Element *states;
    if (!space_where(workshop, space, question, &states, e->error)) return false;
    *result = datum_of_element(states);
    return true;
  }
  Ruling ruling;
  if (!space_holds(workshop, space, question, &ruling, e->error)) return false;
  *result = datum_of_value(value_boolean(ruling.holds));
  if (ruling.has_path) result->ruling = arena_copy(&e->session->program.arena, &ruling, 1, sizeof ruling);
  return true;
}

bool evaluate_question(Evaluator *e, const Term *term) {
  size_t height = e->session->stack.count;
  if (!evaluate_typed(e, term->operands[0], TYPE_GRAPE, term->name) || !require_space(e, *stack_top(e), term->name))
    return false;
  note_passed(e, *stack_top(e));
  Grape *space = stack_top(e)->grape;
  Arena arena = {0};
  Question question;
  Datum result = {0};
  bool ok = bind_question(e, &arena, term, space, &question) && answer(e, term, space, question, &result);
  arena_free(&arena);
  stack_drop(e, height);
  if (ok) vector_push(&e->session->stack, result);
  return ok;
}

bool transitions_of(Evaluator *e, Datum space, Datum *result) {
  Element *graph;
  if (!require_space(e, space, "transitions") ||
      !space_as_graph(context_workshop(e->context), space.grape, &graph, e->error))
    return false;
  *result = datum_of_element(graph);
  return true;
}

static json_t *advice_for(Evaluator *e, const char *flags, const char *what) {
  return json_sprintf("`pergola trace %" PRIu64 ":%u%s` tells %s", context_workshop(e->context)->journal->run,
                      e->form.line, flags, what);
}

static void explain_space(Evaluator *e, const Grape *grape, json_t *event) {
  const StateSpace *space = grape->space;
  if (!space->deadlocks) return;
  char flags[48];
  snprintf(flags, sizeof flags, " --member %" PRIu64, space->first_deadlock + 1);
  json_object_set_new(
      event, "advice",
      advice_for(e, flags, space->deadlocks > 1 ? "the way to the nearest deadlock" : "the way to the deadlock"));
  if (json_object_get(event, "grape")) return;
  json_object_set_new(event, "grape", json_integer((json_int_t)context_keep(e->context, grape)));
}

static void explain_ruling(Evaluator *e, const Ruling *ruling, json_t *event) {
  json_t *path = json_pack("{sI}", "stem", (json_int_t)ruling->stem);
  if (ruling->endless) json_object_set_new(path, "loop", json_integer((json_int_t)ruling->loop));
  json_object_set_new(json_object_get(event, "json"), ruling->holds ? "witness" : "counterexample", path);
  if (!ruling->last) {
    json_object_set_new(
        event, "advice",
        json_string("it cannot be traced: its rules, applied again by their names, did not lead along it"));
    return;
  }
  Element *last = element_of(ruling->last, 0);
  Datum traced = datum_of_element(last);
  hold_datum(e, traced);
  json_object_set_new(event, "grape", json_integer((json_int_t)context_keep(e->context, traced.grape)));
  datum_release(&traced);
  if (ruling->endless) json_object_set_new(event, "loop_after", json_integer((json_int_t)ruling->after_stem));
  json_object_set_new(event, "advice", advice_for(e, "", ruling->holds ? "the witness" : "the counterexample"));
}

void explain_value(Evaluator *e, Datum value, json_t *event) {
  if (datum_space(value)) explain_space(e, value.grape, event);
  if (value.type == TYPE_BOOLEAN && value.ruling) explain_ruling(e, value.ruling, event);
}
