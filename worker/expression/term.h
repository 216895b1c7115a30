// Expressions ready to evaluate: arguments are put in, keys interned, and constant parts worked out.
#pragma once

#include "worker/expression/runtime.h"

// Inside an expression a Value may also be a bound handle, with the item's number in `integer`. A link has the lower
// of its edges' numbers in the low 32 bits, and the other above them.
#define VALUE_NODE ((ValueType)(VALUE_STRING + 1))
#define VALUE_EDGE ((ValueType)(VALUE_STRING + 2))
#define VALUE_LINK ((ValueType)(VALUE_STRING + 3))
static inline bool value_is_item(Value value) { return value.type > VALUE_STRING; }

typedef struct AggregateState AggregateState;

typedef struct Term {
  ExprOperator op;       // never EXPR_PARAMETER
  bool is_edge, is_link; // of `handle`
  uint32_t handle;       // or an aggregate's group
  Symbol key;
  uint32_t operand_count;
  const struct Term *operands;
  Value value; // of a literal, whose string is interned; of a count, where it may stop, or 0
  Position position;
  AggregateState **state; // of an aggregate: at first NULL, for its Aggregator to fill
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
// Calls `visit` for each EXPR_HANDLE, EXPR_ATTRIBUTE and aggregate in the term, but not for those inside an aggregate.
void term_visit_handles(const Term *term, void (*visit)(void *context, const Term *use), void *context);

typedef struct Valuation Valuation;

// Gives aggregates their values. A term must always meet the same one.
typedef struct {
  Value (*evaluate)(void *context, const Term *term, const Valuation *valuation);
  void *context;
} Aggregator;

// A match, against which terms are evaluated.
struct Valuation {
  Runtime *runtime;
  const Graph *graph;
  const uint32_t *bindings;     // by handle
  const Aggregator *aggregator; // needed only if a term has an aggregate
  uint32_t binding_count;       // of a match that a matcher gives: how many of `bindings` make it up
};

// A failure is left in the runtime, and the result is then of no account. A string lives until
// runtime_release_strings.
Value term_evaluate(const Term *term, const Valuation *valuation);

// Whether `a = b` is true.
bool value_equal(Value a, Value b);
// Sets *sign to below, at or above 0 as `a` is to `b`. False if the two have no order. Neither is null.
bool value_order(Value a, Value b, int *sign);
// As value_type_name, for handles too.
const char *value_description(Value value);
// `+ - * / % ^` on two numbers.
Value value_arithmetic(Runtime *runtime, Position position, ExprOperator op, Value a, Value b);
