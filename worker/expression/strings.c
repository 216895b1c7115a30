// Strings, and conversions between them and numbers. Nothing here depends on the process's locale.
#include "proto/base/limits.h"
#include "proto/base/text.h"
#include "worker/expression/functions.h"
#include "worker/expression/letter_case.h"

#include <errno.h>
#include <locale.h>
#include <math.h>
#include <stdlib.h>

static const char spaces[] = " \t\r\n", digits[] = "0123456789";

// Makes a value of the runtime's scratch text.
static Value keep_text(Runtime *runtime, Position position) {
  Buffer *text = &runtime->text;
  if (text->size > LIMIT_STRING_BYTES) {
    runtime_fail(runtime, STATUS_FAILED, position, "a string would be longer than the limit of %d bytes",
                 LIMIT_STRING_BYTES);
    return value_null();
  }
  const char *characters = buffer_string(text);
  return value_string(arena_text(&runtime->strings, characters, text->size));
}

Value text_join(Runtime *runtime, Position position, const Value *parts, size_t count) {
  runtime->text.size = 0;
  for (size_t i = 0; i < count && runtime->text.size <= LIMIT_STRING_BYTES; i++) {
    if (value_is_item(parts[i])) return fail_on_type(runtime, position, "making a string", "a value", parts[i]);
    value_text(&runtime->text, parts[i]);
  }
  return keep_text(runtime, position);
}

Value text_search(ExprOperator op, Value text, Value part) {
  if (text.type != VALUE_STRING || part.type != VALUE_STRING) return value_null();
  if (op == EXPR_CONTAINS) return value_boolean(strstr(text.string, part.string) != NULL);
  size_t size = strlen(text.string), part_size = strlen(part.string);
  if (part_size > size) return value_boolean(false);
  return value_boolean(memcmp(text.string + (op == EXPR_ENDS_WITH ? size - part_size : 0), part.string, part_size) ==
                       0);
}

static const char *skip_sign(const char *at) { return at + (*at == '+' || *at == '-'); }

// Whether the text is a decimal number and nothing else, spaces aside.
static bool is_decimal(const char *text, bool *whole) {
  const char *at = skip_sign(text + strspn(text, spaces));
  size_t before = strspn(at, digits), after = 0;
  at += before;
  *whole = *at != '.' && *at != 'e' && *at != 'E';
  if (*at == '.') {
    after = strspn(at + 1, digits);
    at += 1 + after;
  }
  if (*at == 'e' || *at == 'E') {
    at = skip_sign(at + 1);
    if (strspn(at, digits) == 0) return false;
    at += strspn(at, digits);
  }
  return before + after > 0 && at[strspn(at, spaces)] == '\0';
}

static double read_real(const char *text) {
  locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
  if (!plain) memory_exhausted();
  double real = strtod_l(text, NULL, plain);
  freelocale(plain);
  return real;
}

static Value too_large(Runtime *runtime, const Term *term, const char *cause, Value value) {
  runtime->text.size = 0;
  value_literal(&runtime->text, value);
  runtime_fail(runtime, STATUS_FAILED, term->position, "%s(%.100s)", cause, buffer_string(&runtime->text));
  return value_null();
}

static Value to_integer(Runtime *runtime, const Term *term, Value value) {
  static const char overflow[] = "integer overflow: toInteger";
  if (value.type == VALUE_INTEGER) return value;
  if (value.type == VALUE_BOOLEAN) return value_integer(value.boolean);
  if (value_is_item(value)) return fail_on_type(runtime, term->position, "toInteger", "a value", value);
  bool whole = false;
  if (value.type == VALUE_STRING && !is_decimal(value.string, &whole)) return value_null();
  if (whole) {
    errno = 0;
    int64_t integer = strtoll(value.string, NULL, 10);
    return errno ? too_large(runtime, term, overflow, value) : value_integer(integer);
  }
  double real = value.type == VALUE_STRING ? read_real(value.string) : value.real;
  return real >= -0x1p63 && real < 0x1p63 ? value_integer((int64_t)real) : too_large(runtime, term, overflow, value);
}

static Value to_float(Runtime *runtime, const Term *term, Value value) {
  if (value.type == VALUE_FLOAT) return value;
  if (value.type == VALUE_INTEGER) return value_float((double)value.integer);
  if (value.type != VALUE_STRING)
    return fail_on_type(runtime, term->position, "toFloat", "a number or a string", value);
  bool whole;
  if (!is_decimal(value.string, &whole)) return value_null();
  double real = read_real(value.string);
  return isfinite(real) ? value_float(real) : too_large(runtime, term, "the result is not finite: toFloat", value);
}

Value text_function(Runtime *runtime, const Term *term, Value value) {
  ExprOperator op = term->op;
  if (op == EXPR_TO_INTEGER) return to_integer(runtime, term, value);
  if (op == EXPR_TO_FLOAT) return to_float(runtime, term, value);
  if (op == EXPR_TO_STRING) return value.type == VALUE_STRING ? value : text_join(runtime, term->position, &value, 1);
  const char *name = op == EXPR_SIZE ? "size" : op == EXPR_TO_UPPER ? "toUpper" : "toLower";
  if (value.type != VALUE_STRING) return fail_on_type(runtime, term->position, name, "a string", value);
  if (op == EXPR_SIZE) return value_integer((int64_t)text_length(value.string));
  runtime->text.size = 0;
  letter_case_convert(&runtime->text, value.string, op == EXPR_TO_UPPER);
  return keep_text(runtime, term->position);
}

static bool continues_character(char byte) { return ((uint8_t)byte & 0xc0) == 0x80; }

Value text_index(Runtime *runtime, const Term *term, Value text, Value part) {
  if (text.type != VALUE_STRING || part.type != VALUE_STRING)
    return fail_on_type(runtime, term->position, "indexOf", "strings", text.type == VALUE_STRING ? part : text);
  const char *found = strstr(text.string, part.string);
  int64_t index = found ? 0 : -1;
  for (const char *at = text.string; found && at < found; at++) index += !continues_character(*at);
  return value_integer(index);
}

static const char *skip_characters(const char *at, int64_t count) {
  for (; count && *at; count--)
    while (continues_character(*++at)) {
    }
  return at;
}

Value text_part(Runtime *runtime, const Term *term, Value text, Value start, Value length) {
  if (text.type != VALUE_STRING) return fail_on_type(runtime, term->position, "substring", "a string", text);
  if (start.type != VALUE_INTEGER || length.type != VALUE_INTEGER)
    return fail_on_type(runtime, term->position, "substring", "integers after its string",
                        start.type == VALUE_INTEGER ? length : start);
  if (start.integer < 0 || length.integer < 0) {
    runtime_fail(runtime, STATUS_FAILED, term->position, "substring cannot take a negative start or length");
    return value_null();
  }
  const char *first = skip_characters(text.string, start.integer), *end = skip_characters(first, length.integer);
  return value_string(arena_text(&runtime->strings, first, (size_t)(end - first)));
}

Value text_complaint(Runtime *runtime, const Term *term, Value message) {
  if (message.type != VALUE_STRING) return fail_on_type(runtime, term->position, "error", "a string", message);
  runtime_fail(runtime, STATUS_FAILED, term->position, "%.500s", *message.string ? message.string : "error('')");
  return value_null();
}
