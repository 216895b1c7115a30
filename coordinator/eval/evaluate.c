// Evaluates terms.
#include "coordinator/eval/evaluator.h"
#include "coordinator/eval/measured.h"
#include "coordinator/eval/spaces.h"

static bool push(Evaluator *e, Datum datum) {
  vector_push(&e->session->stack, datum);
  return true;
}

Datum *stack_top(Evaluator *e) { return &e->session->stack.items[e->session->stack.count - 1]; }
Datum stack_pop(Evaluator *e) { return e->session->stack.items[--e->session->stack.count]; }

void stack_drop(Evaluator *e, size_t height) {
  while (e->session->stack.count > height) datum_release(&e->session->stack.items[--e->session->stack.count]);
}

void note_passed(Evaluator *e, Datum datum) {
  if (datum.type != TYPE_GRAPE) return;
  datum_release(&e->session->next_last);
  e->session->next_last = datum_retain(datum);
}

static Datum *slot_of(Evaluator *e, const Term *term) { return &e->session->slots.items[term->slot]; }

bool evaluate_typed(Evaluator *e, const Term *term, Types wanted, const char *user) {
  if (!evaluate(e, term)) return false;
  if (require_type(stack_top(e)->type, wanted, user, e->error)) return true;
  error_locate(e->error, term->position);
  return false;
}

static bool evaluate_let(Evaluator *e, const Term *let) {
  if (!evaluate(e, let->operands[0])) return false;
  *slot_of(e, let) = stack_pop(e);
  bool ok = evaluate(e, let->operands[1]);
  datum_release(slot_of(e, let));
  return ok;
}

static bool evaluate_once(Evaluator *e, const Term *once) {
  if (!slot_of(e, once)->type) {
    if (!evaluate(e, once->operands[0])) return false;
    *slot_of(e, once) = stack_pop(e);
  }
  return push(e, datum_retain(*slot_of(e, once)));
}

bool evaluate_step_body(Evaluator *e, const Term *body, Grape **grape) {
  *slot_of(e, body) = datum_of_grape(grape_retain(*grape));
  e->step_depth++;
  bool ok = evaluate_typed(e, body->operands[0], TYPE_GRAPES, body->name);
  e->step_depth--;
  datum_release(slot_of(e, body));
  if (!ok) return false;
  grape_become(grape, grape_retain(stack_top(e)->grape));
  stack_drop(e, e->session->stack.count - 1);
  return true;
}

static const StepPlace *emptying_step(Evaluator *e, Datum input) {
  if (!input.grape->last->size) return input.emptied_by;
  const StepPlace *place = e->step_depth ? NULL : context_emptied_by(e->context);
  if (!place) return NULL;
  Arena *arena = &e->session->program.arena;
  StepPlace copy = {arena_string(arena, place->name), place->position};
  if (copy.position.file) copy.position.file = arena_string(arena, copy.position.file);
  return arena_copy(arena, &copy, 1, sizeof copy);
}

static void tell_notes(Evaluator *e) {
  Notes *notes = context_notes(e->context);
  for (size_t i = 0; i < notes->count; i++)
    emit_note_at(e, &e->session->program.sources, notes->items[i].position, "note", notes->items[i].text);
  notes_truncate(notes, 0);
}

// All the steps go to the algebra at once, so that it can fuse them.
static bool evaluate_apply(Evaluator *e, const Term *apply) {
  if (!evaluate_typed(e, apply->operands[0], TYPE_GRAPES, apply->name)) return false;
  Arena arena = {0};
  Step *steps = arena_new(&arena, apply->count - 1, sizeof *steps);
  Step sequence = {STEP_SEQUENCE, "->", apply->position, .step_count = apply->count - 1, .steps = steps};
  bool ok = true;
  for (uint32_t i = 0; ok && i < sequence.step_count; i++) ok = bind_step(e, &arena, apply->operands[i + 1], &steps[i]);

  Datum result = datum_of_grape(ok ? grape_retain(stack_top(e)->grape) : NULL);
  vector_push(&e->session->growing, &result.grape);
  ok = ok && context_apply(e->context, &sequence, &result.grape, e->error);
  e->session->growing.count--;
  if (ok && !e->step_depth) tell_notes(e);
  if (!ok) notes_truncate(context_notes(e->context), 0);
  if (ok && !result.grape->last->size) result.emptied_by = emptying_step(e, *stack_top(e));
  arena_free(&arena);
  stack_drop(e, e->session->stack.count - 1);
  push(e, result);
  return ok;
}

static bool evaluate_query(Evaluator *e, const Term *query) {
  Datum rows;
  if (!evaluate_typed(e, query->operands[0], TYPE_GRAPES, query->name)) return false;
  note_passed(e, *stack_top(e));
  if (!rows_of_query(e, query->operands[1], stack_top(e)->grape->last, &rows)) return false;
  stack_drop(e, e->session->stack.count - 1);
  return push(e, rows);
}

static bool evaluate_define(Evaluator *e, const Term *define) {
  if (!evaluate(e, define->operands[0])) return false;
  note_passed(e, *stack_top(e));
  *slot_of(e, define) = stack_pop(e);
  return push(e, datum_of_value(value_null()));
}

static bool evaluate_kind(Evaluator *e, const Term *term) {
  Datum planted;
  switch (term->kind) {
  case TERM_CONSTANT: return push(e, datum_of_value(term->value));
  case TERM_VARIABLE: return push(e, datum_retain(*slot_of(e, term)));
  case TERM_LAST:
    if (!e->session->last.type) return FAIL(e->error, STATUS_FAILED, "`_` has no value: no earlier form gave a grape");
    return push(e, datum_retain(e->session->last));
  case TERM_LET: return evaluate_let(e, term);
  case TERM_ONCE: return evaluate_once(e, term);
  case TERM_PLANTED: return plant_term(e, term, &planted) && push(e, planted);
  case TERM_FUNCTION: return evaluate_function(e, term);
  case TERM_APPLY: return evaluate_apply(e, term);
  case TERM_QUERY: return evaluate_query(e, term);
  case TERM_MEASURED: return evaluate_measured(e, term);
  case TERM_HOLDS:
  case TERM_WHERE: return evaluate_question(e, term);
  case TERM_EXPECT: return evaluate_expect(e, term);
  case TERM_DEFINE: return evaluate_define(e, term);
  case TERM_SHOW:
  case TERM_DECLARE: return picture_of_declaration(e, term) && push(e, datum_of_value(value_null()));
  default: return FAIL(e->error, STATUS_INVALID, "this form did not pass the check, and has no value");
  }
}

bool evaluate(Evaluator *e, const Term *term) {
  if (evaluate_kind(e, term)) return true;
  if (e->error->status == STATUS_FAILED || e->error->status == STATUS_INVALID) error_locate(e->error, term->position);
  return false;
}
