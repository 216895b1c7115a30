// Expressions ready to evaluate: arguments are put in, keys interned, and constant parts worked out.
#pragma once

#include "worker/expression/runtime.h"

// Inside an expression a Value may also be a bound handle, with the item's number in `integer`.
#define VALUE_NODE ((ValueType)(VALUE_STRING + 1))
#define VALUE_EDGE ((ValueType)(VALUE_STRING + 2))
static inline bool value_is_item(Value value) { return value.type > VALUE_STRING; }

typedef struct Term {
  ExprOperator op; // never EXPR_PARAMETER
  bool is_edge;    // of `handle`
  uint32_t handle;
  Symbol key;
  uint32_t operand_count;
  const struct Term *operands;
  Value value; // of a literal; a string is interned
  Position position;
} Term;

// What compiling needs. Results live in the arena, and borrow from the call.
typedef struct {
  Runtime *runtime;
  Arena *arena;
  Call call;
} Compilation;

// `file` holds the expression. A constant part that fails is left for evaluation to report.
Term term_compile(const Compilation *compilation, const Expr *expr, const char *file);
// The symbol that a label names, or `otherwise` if it names none.
Symbol label_compile(const Compilation *compilation, Label label, Symbol otherwise);
// Calls `visit` for each EXPR_HANDLE and EXPR_ATTRIBUTE in the term.
void term_visit_handles(const Term *term, void (*visit)(void *context, const Term *use), void *context);

// A match, against which terms are evaluated.
typedef struct {
  Runtime *runtime;
  const Graph *graph;
  const uint32_t *bindings; // by handle
} Valuation;

// A failure is left in the runtime, and the result is then of no account. A string lives until
// runtime_release_strings.
Value term_evaluate(const Term *term, const Valuation *valuation);

// Whether `a = b` is true.
bool value_equal(Value a, Value b);
// As value_type_name, for handles too.
const char *value_description(Value value);
// `+ - * / % ^` on two numbers.
Value value_arithmetic(Runtime *runtime, Position position, ExprOperator op, Value a, Value b);
