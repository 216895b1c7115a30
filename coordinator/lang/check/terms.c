// Builds terms, and holds them to the limits that keep a small program from asking for a huge one.
#include "coordinator/lang/check/checker.h"

static void refuse_size(Checker *c, Position position, const char *what, int limit) {
  if (!c->too_large) complain(c->problems, position, "%s than the limit of %d", what, limit);
  c->too_large = true;
}

bool checker_descend(Checker *c, Position position) {
  if (++c->effort > LIMIT_EFFORT)
    refuse_size(c, position, "with each `defn` written out, the program has more steps and arguments", LIMIT_EFFORT);
  if (c->depth >= LIMIT_CALL_DEPTH)
    refuse_size(c, position, "with each `defn` written out, forms are nested deeper", LIMIT_CALL_DEPTH);
  c->depth += !c->too_large;
  return !c->too_large;
}

Term *term_new(Checker *c, TermKind kind, Types type, Position position, const char *name) {
  Term *term = arena_new(c->arena, 1, sizeof *term);
  *term = (Term){kind, type, position, name, .depth = 1, .weight = 1};
  c->effort++;
  return term;
}

void term_add(Checker *c, Term *term, Term *operand) {
  bool travels = term->kind == TERM_TEST || term->kind == TERM_MEASURE;
  if (travels && operand->kind == term->kind && operand->depth > LIMIT_NESTING)
    refuse_size(c, term->position, "clauses or measures are nested deeper", LIMIT_NESTING);
  if (operand->depth > LIMIT_EXPRESSION_DEPTH)
    refuse_size(c, term->position, "this value goes through more functions", LIMIT_EXPRESSION_DEPTH);
  if (term->weight + operand->weight > LIMIT_WEIGHT)
    refuse_size(c, term->position, "with each clause and `defn` written out, this has more parts", LIMIT_WEIGHT);
  if (c->too_large) return;

  if (term->count >= term->capacity) {
    term->capacity = term->count ? 2 * term->count : 1;
    Term **operands = arena_new(c->arena, term->capacity, sizeof *operands);
    if (term->count) memcpy(operands, term->operands, term->count * sizeof *operands);
    term->operands = operands;
  }
  term->operands[term->count++] = operand;
  term->weight += operand->weight;
  if (operand->depth >= term->depth) term->depth = operand->depth + 1;
  // A shared operand makes no term, but takes a place.
  c->effort += term->count % 2 == 0;
}

Term *term_copy(Checker *c, const Term *term, Position position) {
  if (term->kind == TERM_UNKNOWN) return &c->unknown;
  Term *copy = term_new(c, term->kind, term->type, position, NULL);
  *copy = *term;
  copy->position = position;
  copy->capacity = 0;
  if (copy->kind == TERM_VARIABLE && copy->uses) ++*copy->uses;
  return copy;
}

Term *term_constant(Checker *c, Value value, Position position) {
  Term *term = term_new(c, TERM_CONSTANT, type_of_value(value), position, NULL);
  term->value = value;
  term->written_in = position.file;
  if (value.type == VALUE_STRING) term->weight += (uint32_t)(strlen(value.string) / 64);
  return term;
}

Term *term_with_slot(Checker *c, TermKind kind, Types type, Position position, const char *name) {
  Term *term = term_new(c, kind, type, position, name);
  term->slot = c->program->slot_count++;
  return term;
}

Term *term_variable(Checker *c, const Term *owner, Types type, Position position) {
  Term *variable = term_new(c, TERM_VARIABLE, type, position, owner->name);
  variable->slot = owner->slot;
  return variable;
}

Term *term_typed(Checker *c, Term *term, Types wanted, const char *user) {
  Error error;
  if (require_type(term->type, wanted, user, &error)) return term;
  complain(c->problems, term->position, "%s", error.message);
  return &c->unknown;
}
