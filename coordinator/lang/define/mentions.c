#include "coordinator/lang/define/mentions.h"

static bool is_number(const Expr *expr) {
  if (expr->op == EXPR_LITERAL) return value_is_number(expr->value);
  if (expr->op == EXPR_ADD) return is_number(&expr->operands[0]) && is_number(&expr->operands[1]);
  return (expr->op >= EXPR_SUBTRACT && expr->op <= EXPR_SIZE && expr->op != EXPR_CASE) || expr->op == EXPR_TO_INTEGER ||
         expr->op == EXPR_TO_FLOAT || expr->op == EXPR_ID || expr->op == EXPR_COUNT || expr->op == EXPR_SUM;
}

// `other` is what the attribute is compared with, or NULL if it is only read.
static void mention(Handles *h, uint32_t handle, const char *key, Position position, const Expr *other) {
  const Item *item = &handles_at(h, handle)->item;
  if (other && other->op != EXPR_PARAMETER && !is_number(other)) return;
  vector_push(&h->mentions, (Mention){other ? MENTION_NUMBER : MENTION_KEY, item->is_edge, key, item->label.text,
                                      other && other->op == EXPR_PARAMETER ? other->index : NO_ITEM, position});
}

static void mention_attribute(Handles *h, const Expr *expr, const char *file, const Expr *other) {
  if (expr->op == EXPR_ATTRIBUTE)
    mention(h, expr->index, expr->value.string, (Position){file, expr->line, expr->column}, other);
}

void mention_keys(Handles *h, const Expr *expr, const char *file) {
  const Expr *operands = expr->operands;
  mention_attribute(h, expr, file, NULL);
  bool compares = expr->op >= EXPR_EQUAL && expr->op <= EXPR_GREATER_EQUAL;
  if (compares) mention_attribute(h, &operands[1], file, &operands[0]);
  for (uint32_t i = 0; i < expr->operand_count; i++) {
    if (i && (compares || expr->op == EXPR_IN)) mention_attribute(h, &operands[0], file, &operands[i]);
    // These two expect an attribute to be missing.
    if (operands[i].op != EXPR_ATTRIBUTE || (expr->op != EXPR_IS_NULL && expr->op != EXPR_COALESCE))
      mention_keys(h, &operands[i], file);
  }
}

void mention_fields(Handles *h, uint32_t handle, const Form *map) {
  const Item *item = &handles_at(h, handle)->item;
  for (uint32_t i = 0; i < item->field_count; i++) {
    const Field *field = &item->fields[i];
    if (field->value.expr.op == EXPR_LITERAL && field->value.expr.value.type == VALUE_NULL) continue;
    mention(h, handle, field->key, map->items[2 * i].position, NULL);
    mention(h, handle, field->key, map->items[2 * i].position, &field->value.expr);
  }
}
