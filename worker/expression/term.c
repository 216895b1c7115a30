#include "worker/expression/term.h"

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

Term term_compile(const Compilation *compilation, const Expr *expr, const char *file) {
  Runtime *runtime = compilation->runtime;
  Term term = {.op = expr->op, .position = {file, expr->line, expr->column}};
  if (expr->op == EXPR_LITERAL) return literal(runtime, expr->value, term.position);
  if (expr->op == EXPR_PARAMETER) return literal(runtime, compilation->call.arguments[expr->index], term.position);
  if (expr->op == EXPR_HANDLE || expr->op == EXPR_ATTRIBUTE) {
    term.handle = expr->index;
    term.is_edge = compilation->call.definition->items[expr->index].is_edge;
    if (expr->op == EXPR_ATTRIBUTE) term.key = kinds_symbol(runtime->kinds, expr->value.string);
    return term;
  }
  Term *operands = arena_new(compilation->arena, expr->operand_count, sizeof *operands);
  for (uint32_t i = 0; i < expr->operand_count; i++) operands[i] = term_compile(compilation, &expr->operands[i], file);
  term.operand_count = expr->operand_count;
  term.operands = operands;
  return fold(runtime, term);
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
  if (term->op == EXPR_HANDLE || term->op == EXPR_ATTRIBUTE) visit(context, term);
  for (uint32_t i = 0; i < term->operand_count; i++) term_visit_handles(&term->operands[i], visit, context);
}
