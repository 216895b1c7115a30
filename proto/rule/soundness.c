#include "proto/rule/soundness.h"

#include "proto/base/limits.h"

// The items that may be named: these, and those of the scopes around them.
typedef struct Scope {
  const Definition *definition;
  uint32_t first, count;
  const struct Scope *outer;
} Scope;

static bool in_scope(const Scope *scope, uint32_t handle) {
  for (; scope; scope = scope->outer)
    if (handle - scope->first < scope->count) return true;
  return false;
}

static bool operands_fit(ExprOperator op, uint32_t count) {
  switch (op) {
  case EXPR_LITERAL:
  case EXPR_PARAMETER:
  case EXPR_HANDLE:
  case EXPR_ATTRIBUTE: return count == 0;
  case EXPR_TEMPLATE: return true;
  case EXPR_IN:
  case EXPR_COALESCE: return count >= 1;
  case EXPR_CASE: return count % 2 == 1;
  case EXPR_NOT:
  case EXPR_IS_NULL:
  case EXPR_NEGATE: return count == 1;
  default: return count == (op >= EXPR_ABS ? 1 : 2);
  }
}

static bool expr_sound(const Scope *scope, const Expr *expr) {
  if (!operands_fit(expr->op, expr->operand_count)) return false;
  if (expr->op == EXPR_PARAMETER) return expr->index < scope->definition->parameter_count;
  if (expr->op == EXPR_HANDLE) return in_scope(scope, expr->index);
  if (expr->op == EXPR_ATTRIBUTE) return in_scope(scope, expr->index) && expr->value.type == VALUE_STRING;
  for (uint32_t i = 0; i < expr->operand_count; i++)
    if (!expr_sound(scope, &expr->operands[i])) return false;
  return true;
}

static bool contents_sound(const Scope *scope, Label label, const Field *fields, uint32_t field_count) {
  for (uint32_t i = 0; i < field_count; i++)
    if (!expr_sound(scope, &fields[i].value.expr)) return false;
  return !label.from_parameter || label.parameter < scope->definition->parameter_count;
}

static bool is_node(const Scope *scope, uint32_t handle) {
  return in_scope(scope, handle) && !scope->definition->items[handle].is_edge;
}

// Checks the items of the scope `ends`, whose values may name those of `values`.
static bool items_sound(const Scope *ends, const Scope *values) {
  for (uint32_t i = 0; i < ends->count; i++) {
    const Item *item = &ends->definition->items[ends->first + i];
    if (item->is_edge && !(is_node(ends, item->source) && is_node(ends, item->target))) return false;
    if (!contents_sound(values, item->label, item->fields, item->field_count)) return false;
  }
  return true;
}

// Which of the matched items some pattern binds; each must be bound by exactly one.
typedef struct {
  uint32_t count, claimed;
  bool bound[LIMIT_PATTERN_ITEMS];
} Claims;

static bool pattern_sound(const Scope *outer, const Pattern *pattern, Claims *claims) {
  Scope scope = {outer->definition, pattern->first_item, pattern->item_count, outer};
  if (scope.first > claims->count || scope.count > claims->count - scope.first) return false;
  for (uint32_t i = scope.first; i < scope.first + scope.count; i++, claims->claimed++) {
    if (claims->bound[i]) return false;
    claims->bound[i] = true;
  }
  for (uint32_t i = 0; i < pattern->condition_count; i++)
    if (!expr_sound(&scope, &pattern->conditions[i].expr)) return false;
  for (uint32_t i = 0; i < pattern->nac_count; i++)
    if (!pattern_sound(&scope, &pattern->nacs[i], claims)) return false;
  return items_sound(&scope, &scope);
}

static Scope own_scope(const Definition *definition) {
  return (Scope){definition, 0, definition->pattern.item_count, NULL};
}

static bool changes_sound(const Definition *rule) {
  Scope own = own_scope(rule);
  for (uint32_t i = 0; i < rule->deleted_count; i++)
    if (!in_scope(&own, rule->deleted[i])) return false;
  for (uint32_t i = 0; i < rule->assignment_count; i++) {
    const Assignment *set = &rule->assignments[i];
    if (!in_scope(&own, set->handle) || !contents_sound(&own, set->label, set->fields, set->field_count)) return false;
  }
  return items_sound(&(Scope){rule, rule->item_count - rule->created_count, rule->created_count, &own}, &own);
}

bool definition_sound(const Definition *definition) {
  if (definition->created_count > definition->item_count || definition->created_count > LIMIT_CREATED_ITEMS)
    return false;
  Claims claims = {.count = definition->item_count - definition->created_count};
  Scope own = own_scope(definition);
  return claims.count <= LIMIT_PATTERN_ITEMS && definition->pattern.first_item == 0 &&
         pattern_sound(&(Scope){.definition = definition}, &definition->pattern, &claims) &&
         pattern_sound(&own, &definition->then, &claims) && claims.claimed == claims.count && changes_sound(definition);
}

bool expression_sound(const Definition *definition, const Expr *expr) {
  Scope own = own_scope(definition);
  return expr_sound(&own, expr);
}
