#include "proto/rule/soundness.h"

#include "proto/base/limits.h"

// The items and groups that may be named: these, and those of the scopes around them.
typedef struct Scope {
  const Definition *definition;
  uint32_t first, count;
  uint32_t first_group, group_count;
  const struct Scope *outer;
} Scope;

// Which of a definition's matched items, paths or groups some pattern holds; each must be in exactly one.
typedef struct {
  uint32_t count, claimed;
  bool held[LIMIT_PATTERN_ITEMS];
} Claims;

typedef struct {
  Claims items, paths, groups;
  uint32_t next_created;
  uint8_t nesting[LIMIT_PATTERN_ITEMS]; // by group: of the aggregates in it
  uint8_t deepest;                      // the same, in what has been seen of the group or operand in hand
} Audit;

static bool claim(Claims *claims, uint32_t first, uint32_t count) {
  if (first > claims->count || count > claims->count - first) return false;
  for (uint32_t i = first; i < first + count; i++, claims->claimed++) {
    if (claims->held[i]) return false;
    claims->held[i] = true;
  }
  return true;
}

static Scope scope_of(const Pattern *pattern, const Scope *outer) {
  return (Scope){outer->definition,    pattern->first_item,  pattern->item_count,
                 pattern->first_group, pattern->group_count, outer};
}

static bool in_scope(const Scope *scope, uint32_t handle) {
  for (; scope; scope = scope->outer)
    if (handle - scope->first < scope->count) return true;
  return false;
}

static bool group_in_scope(const Scope *scope, uint32_t group) {
  for (; scope; scope = scope->outer)
    if (group - scope->first_group < scope->group_count) return true;
  return false;
}

static bool operands_fit(ExprOperator op, uint32_t count) {
  switch (op) {
  case EXPR_LITERAL:
  case EXPR_PARAMETER:
  case EXPR_HANDLE:
  case EXPR_ATTRIBUTE:
  case EXPR_COUNT: return count == 0;
  case EXPR_TEMPLATE: return true;
  case EXPR_IN:
  case EXPR_COALESCE: return count >= 1;
  case EXPR_INDEX_OF: return count == 2;
  case EXPR_SUBSTRING: return count == 2 || count == 3;
  case EXPR_CASE: return count % 2 == 1;
  case EXPR_NOT:
  case EXPR_IS_NULL:
  case EXPR_NEGATE: return count == 1;
  default: return count == (op >= EXPR_ABS ? 1 : 2);
  }
}

static bool expr_sound(Audit *audit, const Scope *scope, const Expr *expr);

static bool aggregate_sound(Audit *audit, const Scope *scope, const Expr *expr) {
  if (!group_in_scope(scope, expr->index)) return false;
  Scope inside = scope_of(&scope->definition->groups[expr->index].pattern, scope);
  uint8_t before = audit->deepest;
  audit->deepest = audit->nesting[expr->index];
  if (expr->operand_count && !expr_sound(audit, &inside, expr->operands)) return false;
  if (++audit->deepest < before) audit->deepest = before;
  return audit->deepest <= LIMIT_AGGREGATE_NESTING;
}

static bool expr_sound(Audit *audit, const Scope *scope, const Expr *expr) {
  if (!operands_fit(expr->op, expr->operand_count)) return false;
  if (expr->op == EXPR_PARAMETER) return expr->index < scope->definition->parameter_count;
  if (expr->op == EXPR_HANDLE) return in_scope(scope, expr->index);
  if (expr->op == EXPR_ATTRIBUTE) return in_scope(scope, expr->index) && expr->value.type == VALUE_STRING;
  if (expr_is_aggregate(expr->op)) return aggregate_sound(audit, scope, expr);
  for (uint32_t i = 0; i < expr->operand_count; i++)
    if (!expr_sound(audit, scope, &expr->operands[i])) return false;
  return true;
}

static bool label_sound(const Scope *scope, Label label) {
  return !label.from_parameter || label.parameter < scope->definition->parameter_count;
}

static bool fields_sound(Audit *audit, const Scope *scope, const Field *fields, uint32_t count) {
  for (uint32_t i = 0; i < count; i++)
    if (!expr_sound(audit, scope, &fields[i].value.expr)) return false;
  return true;
}

static bool is_node(const Scope *scope, uint32_t handle) {
  return in_scope(scope, handle) && !scope->definition->items[handle].is_edge;
}

// For the item at this place among `count`.
static bool half_sound(const Item *item, uint32_t place, uint32_t count) {
  if (item->half == HALF_NONE) return true;
  if (item->half == HALF_FRONT ? place + 1 == count : place == 0) return false;
  const Item *other = item->half == HALF_FRONT ? item + 1 : item - 1;
  return item->is_edge && other->half && other->half != item->half && other->optional == item->optional &&
         other->source == item->target && other->target == item->source;
}

// Checks the items of the scope `ends`, whose values may name those of `values`.
static bool items_sound(Audit *audit, const Scope *ends, const Scope *values) {
  for (uint32_t i = 0; i < ends->count; i++) {
    const Item *item = &ends->definition->items[ends->first + i];
    if (item->is_edge && !(is_node(ends, item->source) && is_node(ends, item->target))) return false;
    if (item->copies && (ends == values || !in_scope(values, item->original))) return false;
    if (item->merges && (ends == values || !item->is_edge || item->half)) return false;
    if (!half_sound(item, i, ends->count) || !label_sound(values, item->label) ||
        !fields_sound(audit, values, item->fields, item->field_count))
      return false;
  }
  return true;
}

static bool path_expr_sound(const Scope *scope, const PathExpr *expr, uint32_t *parts) {
  bool fits = expr->op == PATH_EDGE || expr->op == PATH_NODE ? expr->operand_count == 0
              : expr->op < PATH_BACKWARD                     ? expr->operand_count >= 1
                                                             : expr->operand_count == 1;
  if (!fits || ++*parts > LIMIT_PATTERN_ITEMS || !label_sound(scope, expr->label)) return false;
  for (uint32_t i = 0; i < expr->operand_count; i++)
    if (!path_expr_sound(scope, &expr->operands[i], parts)) return false;
  return true;
}

static bool pattern_sound(Audit *audit, const Scope *outer, const Pattern *pattern) {
  const Definition *definition = outer->definition;
  if (!claim(&audit->items, pattern->first_item, pattern->item_count) ||
      !claim(&audit->paths, pattern->first_path, pattern->path_count) ||
      !claim(&audit->groups, pattern->first_group, pattern->group_count))
    return false;
  Scope scope = scope_of(pattern, outer);
  uint8_t before = audit->deepest;
  for (scope.group_count = 0; scope.group_count < pattern->group_count; scope.group_count++) {
    uint32_t group = scope.first_group + scope.group_count;
    audit->deepest = 0;
    if (!pattern_sound(audit, &scope, &definition->groups[group].pattern)) return false;
    audit->nesting[group] = audit->deepest;
  }
  audit->deepest = before;
  for (uint32_t i = 0; i < pattern->path_count; i++) {
    const Path *path = &definition->paths[pattern->first_path + i];
    if (!is_node(&scope, path->source) || !is_node(&scope, path->target) ||
        !path_expr_sound(&scope, &path->expr, &(uint32_t){0}))
      return false;
  }
  for (uint32_t i = 0; i < pattern->condition_count; i++)
    if (!expr_sound(audit, &scope, &pattern->conditions[i].expr)) return false;
  for (uint32_t i = 0; i < pattern->nac_count; i++)
    if (!pattern_sound(audit, &scope, &pattern->nacs[i])) return false;
  return items_sound(audit, &scope, &scope);
}

static bool either_sound(const Definition *rule, const Level *level, uint32_t number) {
  for (uint32_t inner = number + 1; inner < level->end; inner = rule->levels[inner].end)
    if (rule->levels[inner].quantifier != LEVEL_EXISTS) return false;
  return level->pattern.item_count == 0;
}

// `matched` holds the matched items of the levels around this one, and `ends` their created ones too.
static bool level_sound(Audit *audit, const Level *level, uint32_t number, const Scope *matched, const Scope *ends) {
  const Definition *rule = matched->definition;
  if (level->first_created != audit->next_created || level->created_count > rule->item_count - level->first_created ||
      !pattern_sound(audit, matched, &level->pattern))
    return false;
  audit->next_created += level->created_count;
  Scope own = scope_of(&level->pattern, matched), own_ends = scope_of(&level->pattern, ends);
  Scope created = {rule, level->first_created, level->created_count, .outer = &own_ends};
  for (uint32_t i = 0; i < level->deleted_count; i++)
    if (!in_scope(&own, level->deleted[i])) return false;
  for (uint32_t i = 0; i < level->assignment_count; i++) {
    const Assignment *set = &level->assignments[i];
    if (!in_scope(&own, set->handle) || !label_sound(&own, set->label) ||
        !fields_sound(audit, &own, set->fields, set->field_count))
      return false;
  }
  for (uint32_t inner = number + 1; inner < level->end; inner = rule->levels[inner].end)
    if (rule->levels[inner].end <= inner || rule->levels[inner].end > level->end ||
        !level_sound(audit, &rule->levels[inner], inner, &own, &created))
      return false;
  return items_sound(audit, &created, &own) && (level->quantifier != LEVEL_EITHER || either_sound(rule, level, number));
}

// `more` is an expression over the pattern's own items, or NULL.
static bool all_sound(const Definition *definition, const Expr *more) {
  if (definition->created_count > definition->item_count || definition->created_count > LIMIT_CREATED_ITEMS)
    return false;
  uint32_t matched = definition->item_count - definition->created_count;
  if (matched > LIMIT_PATTERN_ITEMS || definition->path_count > LIMIT_PATTERN_ITEMS ||
      definition->group_count > LIMIT_PATTERN_ITEMS || definition->level_count > LIMIT_PATTERN_ITEMS ||
      definition->level_count == 1 || (definition->level_count && definition->kind != DEFINITION_RULE))
    return false;
  Audit audit = {{.count = matched},
                 {.count = definition->path_count},
                 {.count = definition->group_count},
                 .next_created = matched};
  Level level = definition_own_level(definition);
  Scope none = {.definition = definition}, own = scope_of(&definition->pattern, &none);
  return definition->pattern.first_item == 0 && level_sound(&audit, &level, 0, &none, &none) &&
         pattern_sound(&audit, &own, &definition->then) && audit.items.claimed == matched &&
         audit.paths.claimed == definition->path_count && audit.groups.claimed == definition->group_count &&
         audit.next_created == definition->item_count &&
         fields_sound(&audit, &own, definition->columns, definition->column_count) &&
         (!more || expr_sound(&audit, &own, more));
}

bool definition_sound(const Definition *definition) { return all_sound(definition, NULL); }

bool expression_sound(const Definition *definition, const Expr *expr) { return all_sound(definition, expr); }
