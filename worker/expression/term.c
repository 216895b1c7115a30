#include "worker/expression/term.h"

#include <math.h>

static Term literal(Runtime *runtime, Value value, Position position) {
  if (value.type == VALUE_STRING) value.string = kinds_text(runtime->kinds, kinds_symbol(runtime->kinds, value.string));
  return (Term){.op = EXPR_LITERAL, .value = value, .position = position};
}

static Term fold(Runtime *runtime, Term term) {
  for (uint32_t i = 0; i < term.operand_count; i++)
    if (term.operands[i].op != EXPR_LITERAL) return term;
  runtime_release_strings(runtime);
  Value value = term_evaluate(&term, &(Valuation){.runtime = runtime});
  if (!runtime->failed) return literal(runtime, value, term.position);
  runtime_recover(runtime);
  return term;
}

// A count that is only compared with a number need go no further than what settles that.
static void bound_count(ExprOperator op, Term *operands) {
  for (int side = 0; op >= EXPR_EQUAL && op <= EXPR_GREATER_EQUAL && side < 2; side++) {
    const Term *other = &operands[1 - side];
    if (operands[side].op != EXPR_COUNT || other->op != EXPR_LITERAL || !value_is_number(other->value)) continue;
    bool at_least = op == (side ? EXPR_GREATER : EXPR_LESS) || op == (side ? EXPR_LESS_EQUAL : EXPR_GREATER_EQUAL);
    double number = value_real(other->value), enough = at_least ? ceil(number) : floor(number) + 1;
    if (enough < 0x1p52) operands[side].value = value_integer(enough < 1 ? 1 : (int64_t)enough);
  }
}

Term term_compile(const Compilation *compilation, const Expr *expr, const char *file) {
  Runtime *runtime = compilation->runtime;
  Term term = {.op = expr->op, .position = {file, expr->line, expr->column}};
  if (expr->op == EXPR_LITERAL) return literal(runtime, expr->value, term.position);
  if (expr->op == EXPR_PARAMETER) return literal(runtime, compilation->call.arguments[expr->index], term.position);
  if (expr->op == EXPR_HANDLE || expr->op == EXPR_ATTRIBUTE) {
    term.handle = expr->index;
    term.is_edge = compilation->call.definition->items[expr->index].is_edge;
    term.is_link = compilation->call.definition->items[expr->index].half == HALF_FRONT;
    if (expr->op == EXPR_ATTRIBUTE) term.key = kinds_symbol(runtime->kinds, expr->value.string);
    return term;
  }
  Term *operands = arena_new(compilation->arena, expr->operand_count, sizeof *operands);
  for (uint32_t i = 0; i < expr->operand_count; i++) operands[i] = term_compile(compilation, &expr->operands[i], file);
  term.operand_count = expr->operand_count;
  term.operands = operands;
  bound_count(term.op, operands);
  if (!expr_is_aggregate(term.op)) return fold(runtime, term);
  term.handle = expr->index;
  term.state = arena_new(compilation->arena, 1, sizeof *term.state);
  return term;
}

Symbol label_compile(const Compilation *compilation, Label label, Symbol otherwise) {
  Runtime *runtime = compilation->runtime;
  if (!label.from_parameter) return label.text ? kinds_symbol(runtime->kinds, label.text) : otherwise;
  Value argument = compilation->call.arguments[label.parameter];
  if (argument.type == VALUE_NULL) return otherwise;
  runtime->text.size = 0;
  value_text(&runtime->text, argument);
  return kinds_symbol(runtime->kinds, buffer_string(&runtime->text));
}

void term_visit_handles(const Term *term, void (*visit)(void *context, const Term *use), void *context) {
  if (expr_has_index(term->op))
    visit(context, term);
  else
    for (uint32_t i = 0; i < term->operand_count; i++) term_visit_handles(&term->operands[i], visit, context);
}
