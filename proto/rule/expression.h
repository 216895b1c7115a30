// A parsed expression, with its names resolved.
#pragma once

#include "proto/base/error.h"
#include "proto/graph/value.h"

// The numbers are stored: add new ones at the end. Operands are as the comments say, else one or two in written order.
typedef enum {
  EXPR_LITERAL,   // `value`
  EXPR_PARAMETER, // argument `index`
  EXPR_HANDLE,    // item `index` itself; null when unbound
  EXPR_ATTRIBUTE, // the attribute of item `index` whose key is the string `value`
  EXPR_TEMPLATE,  // a string with &parameters in it: the texts of any number of operands, joined
  EXPR_OR,
  EXPR_XOR,
  EXPR_AND,
  EXPR_NOT,
  EXPR_EQUAL,
  EXPR_UNEQUAL,
  EXPR_LESS,
  EXPR_LESS_EQUAL,
  EXPR_GREATER,
  EXPR_GREATER_EQUAL,
  EXPR_IS_NULL,
  EXPR_IN, // the value, then the list's entries
  EXPR_STARTS_WITH,
  EXPR_ENDS_WITH,
  EXPR_CONTAINS,
  EXPR_ADD,
  EXPR_SUBTRACT,
  EXPR_MULTIPLY,
  EXPR_DIVIDE,
  EXPR_REMAINDER,
  EXPR_POWER,
  EXPR_NEGATE,
  EXPR_CASE, // pairs of condition and value, then the value for `else`, which is always there
  EXPR_ABS,
  EXPR_SIGN,
  EXPR_FLOOR,
  EXPR_CEIL,
  EXPR_ROUND,
  EXPR_SQRT,
  EXPR_EXP,
  EXPR_LOG,
  EXPR_SIZE,
  EXPR_TO_STRING,
  EXPR_TO_INTEGER,
  EXPR_TO_FLOAT,
  EXPR_TO_UPPER,
  EXPR_TO_LOWER,
  EXPR_COALESCE, // one or more
  EXPR_LABEL,
  EXPR_ID,
  EXPR_COUNT, // the matches of group `index`; no operand
  EXPR_SUM,   // of the operand, which also sees the items of group `index`, over that group's matches
  EXPR_MIN,
  EXPR_MAX,
  EXPR_PRODUCT,
  EXPR_INT32,
  EXPR_ERROR,
  EXPR_INDEX_OF,
  EXPR_SUBSTRING, // two or three
  EXPR_OPERATOR_COUNT
} ExprOperator;

static inline bool expr_is_aggregate(ExprOperator op) { return op >= EXPR_COUNT && op <= EXPR_PRODUCT; }
static inline bool expr_has_index(ExprOperator op) {
  return op == EXPR_PARAMETER || op == EXPR_HANDLE || op == EXPR_ATTRIBUTE || expr_is_aggregate(op);
}

typedef struct Expr {
  ExprOperator op;
  uint32_t index;
  Value value;
  uint32_t operand_count;
  const struct Expr *operands;
  uint32_t line, column; // in the file of what holds it
} Expr;

// An expression with the text that the user wrote, for pictures and messages.
typedef struct {
  Expr expr;
  const char *text;
} Formula;
