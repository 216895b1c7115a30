// Arithmetic that fails instead of wrapping around or leaving the finite numbers.
#include "worker/expression/functions.h"

#include <math.h>

static const char *name_of(ExprOperator op) {
  static const char *const names[EXPR_OPERATOR_COUNT] = {
      [EXPR_ADD] = "+",     [EXPR_SUBTRACT] = "-",  [EXPR_MULTIPLY] = "*", [EXPR_DIVIDE] = "/",  [EXPR_REMAINDER] = "%",
      [EXPR_POWER] = "^",   [EXPR_NEGATE] = "-",    [EXPR_ABS] = "abs",    [EXPR_SIGN] = "sign", [EXPR_FLOOR] = "floor",
      [EXPR_CEIL] = "ceil", [EXPR_ROUND] = "round", [EXPR_SQRT] = "sqrt",  [EXPR_EXP] = "exp",   [EXPR_LOG] = "log"};
  return names[op];
}

// Shows the operation with its operands; `b` is null if there is only one.
static Value fail(Runtime *runtime, Position position, const char *cause, ExprOperator op, Value a, Value b) {
  Buffer *text = &runtime->text;
  text->size = 0;
  if (b.type == VALUE_NULL) {
    buffer_printf(text, "%s(", name_of(op));
    value_text(text, a);
    buffer_byte(text, ')');
  } else {
    value_text(text, a);
    buffer_printf(text, " %s ", name_of(op));
    value_text(text, b);
  }
  runtime_fail(runtime, STATUS_FAILED, position, "%s: %s", cause, buffer_string(text));
  return value_null();
}

// False on overflow. A divisor is not zero.
static bool integer_operation(ExprOperator op, int64_t a, int64_t b, int64_t *result) {
  switch (op) {
  case EXPR_ADD: return !__builtin_add_overflow(a, b, result);
  case EXPR_SUBTRACT: return !__builtin_sub_overflow(a, b, result);
  case EXPR_MULTIPLY: return !__builtin_mul_overflow(a, b, result);
  case EXPR_DIVIDE:
    if (b == -1) return !__builtin_sub_overflow(0, a, result);
    *result = a / b;
    return true;
  default: *result = b == -1 ? 0 : a % b; return true;
  }
}

static double real_operation(ExprOperator op, double a, double b) {
  switch (op) {
  case EXPR_ADD: return a + b;
  case EXPR_SUBTRACT: return a - b;
  case EXPR_MULTIPLY: return a * b;
  case EXPR_DIVIDE: return a / b;
  case EXPR_REMAINDER: return fmod(a, b);
  default: return pow(a, b);
  }
}

Value value_arithmetic(Runtime *runtime, Position position, ExprOperator op, Value a, Value b) {
  if (!value_is_number(a) || !value_is_number(b))
    return fail_on_type(runtime, position, name_of(op), "numbers", value_is_number(a) ? b : a);
  if ((op == EXPR_DIVIDE || op == EXPR_REMAINDER) && value_real(b) == 0)
    return fail(runtime, position, "division by zero", op, a, b);
  if (a.type == VALUE_INTEGER && b.type == VALUE_INTEGER && op != EXPR_POWER) {
    int64_t result;
    if (integer_operation(op, a.integer, b.integer, &result)) return value_integer(result);
    return fail(runtime, position, "integer overflow", op, a, b);
  }
  double result = real_operation(op, value_real(a), value_real(b));
  return isfinite(result) ? value_float(result) : fail(runtime, position, "the result is not finite", op, a, b);
}

static double real_function(ExprOperator op, double x) {
  switch (op) {
  case EXPR_NEGATE: return -x;
  case EXPR_ABS: return fabs(x);
  case EXPR_FLOOR: return floor(x);
  case EXPR_CEIL: return ceil(x);
  case EXPR_ROUND: return floor(x + 0.5);
  case EXPR_SQRT: return sqrt(x);
  case EXPR_EXP: return exp(x);
  default: return log(x);
  }
}

Value number_function(Runtime *runtime, const Term *term, Value value) {
  ExprOperator op = term->op;
  if (op == EXPR_INT32)
    return value.type == VALUE_INTEGER ? value_integer(((value.integer & UINT32_MAX) ^ 0x80000000) - 0x80000000)
                                       : fail_on_type(runtime, term->position, "int32", "an integer", value);
  if (!value_is_number(value)) return fail_on_type(runtime, term->position, name_of(op), "a number", value);
  double real = value_real(value);
  if (op == EXPR_SIGN) return value_integer((real > 0) - (real < 0));
  if (value.type == VALUE_INTEGER && (op == EXPR_NEGATE || op == EXPR_ABS)) {
    if (value.integer == INT64_MIN) return fail(runtime, term->position, "integer overflow", op, value, value_null());
    return value_integer(op == EXPR_NEGATE || value.integer < 0 ? -value.integer : value.integer);
  }
  double result = real_function(op, real);
  if (isfinite(result)) return value_float(result);
  return fail(runtime, term->position, "the result is not finite", op, value, value_null());
}
