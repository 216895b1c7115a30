#include "proto/graph/value.h"

#include "proto/base/text.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

bool value_identical(Value a, Value b) {
  if (a.type != b.type) return false;
  switch (a.type) {
  case VALUE_NULL: break;
  case VALUE_BOOLEAN: return a.boolean == b.boolean;
  case VALUE_INTEGER: return a.integer == b.integer;
  case VALUE_FLOAT: return a.real == b.real;
  case VALUE_STRING: return a.string == b.string || strcmp(a.string, b.string) == 0;
  }
  return true;
}

// Converting the integer would round it.
static int compare_mixed(int64_t integer, double real) {
  if (real >= 0x1p63) return -1;
  if (real < -0x1p63) return 1;
  int64_t whole = (int64_t)real;
  if (integer != whole) return integer < whole ? -1 : 1;
  return (real < (double)whole) - (real > (double)whole);
}

int value_compare_numbers(Value a, Value b) {
  if (a.type != b.type)
    return a.type == VALUE_INTEGER ? compare_mixed(a.integer, b.real) : -compare_mixed(b.integer, a.real);
  if (a.type == VALUE_INTEGER) return (a.integer > b.integer) - (a.integer < b.integer);
  return (a.real > b.real) - (a.real < b.real);
}

const char *value_type_name(ValueType type) {
  static const char *const names[] = {"null", "a boolean", "an integer", "a float", "a string"};
  return names[type];
}

enum { FLOAT_TEXT = 40 };

// Writes the fewest digits that read back, as d.ddde+xx.
static void shortest_scientific(char text[FLOAT_TEXT], double real) {
  // Printing 15 digits and dropping the zeros finds any shorter form, except among the subnormals.
  for (int digits = isnormal(real) ? 15 : 1; digits < 17; digits++) {
    snprintf(text, FLOAT_TEXT, "%.*e", digits - 1, real);
    if (strtod(text, NULL) == real) return;
    // At a power of two the gap above is twice the gap below, so the nearest digits can fail where the next ones do.
    char *last = strchr(text, 'e') - 1;
    if (*last == '9') continue;
    ++*last;
    if (strtod(text, NULL) == real) return;
  }
  snprintf(text, FLOAT_TEXT, "%.16e", real);
}

static void float_text(Buffer *out, double real) {
  char text[FLOAT_TEXT], digits[FLOAT_TEXT] = {0};
  if (real < 0) buffer_byte(out, '-');
  shortest_scientific(text, fabs(real));
  int count = 0;
  const char *at = text;
  for (; *at != 'e'; at++)
    if (*at >= '0' && *at <= '9') digits[count++] = *at;
  while (count > 1 && digits[count - 1] == '0') digits[--count] = 0;
  int exponent = (int)strtol(at + 1, NULL, 10);

  if (exponent < -4 || exponent >= 16)
    buffer_printf(out, "%c%s%se%+03d", digits[0], count > 1 ? "." : "", digits + 1, exponent);
  else if (exponent < 0)
    buffer_printf(out, "0.%.*s%s", -exponent - 1, "000", digits);
  else if (count <= exponent + 1)
    buffer_printf(out, "%s%.*s.0", digits, exponent + 1 - count, "000000000000000");
  else
    buffer_printf(out, "%.*s.%s", exponent + 1, digits, digits + exponent + 1);
}

void value_text(Buffer *out, Value value) {
  switch (value.type) {
  case VALUE_NULL: buffer_print(out, "null"); break;
  case VALUE_BOOLEAN: buffer_print(out, value.boolean ? "true" : "false"); break;
  case VALUE_INTEGER: buffer_printf(out, "%" PRId64, value.integer); break;
  case VALUE_FLOAT: float_text(out, value.real); break;
  case VALUE_STRING: buffer_print(out, value.string); break;
  }
}

void value_literal(Buffer *out, Value value) {
  if (value.type == VALUE_STRING)
    text_quoted(out, value.string, '\'');
  else
    value_text(out, value);
}

void value_encode(Buffer *out, Value value) {
  buffer_byte(out, (uint8_t)value.type);
  switch (value.type) {
  case VALUE_NULL: break;
  case VALUE_BOOLEAN: buffer_byte(out, value.boolean); break;
  case VALUE_INTEGER: buffer_varint(out, zigzag(value.integer)); break;
  case VALUE_FLOAT: buffer_append(out, &value.real, sizeof value.real); break;
  case VALUE_STRING: buffer_sized(out, slice_of_string(value.string)); break;
  }
}

Value value_decode(Cursor *in, Arena *arena) {
  switch ((ValueType)cursor_below(in, VALUE_STRING + 1)) {
  case VALUE_NULL: break;
  case VALUE_BOOLEAN: return value_boolean(cursor_below(in, 2));
  case VALUE_INTEGER: return value_integer(unzigzag(cursor_varint(in)));
  case VALUE_STRING: return value_string(cursor_string(in, arena));
  case VALUE_FLOAT: {
    uint64_t bits = cursor_fixed64(in);
    double real;
    memcpy(&real, &bits, sizeof real);
    if (isfinite(real)) return value_float(real);
    cursor_fail(in);
  }
  }
  return value_null();
}

json_t *value_json(Value value) {
  switch (value.type) {
  case VALUE_NULL: break;
  case VALUE_BOOLEAN: return json_boolean(value.boolean);
  case VALUE_INTEGER: return json_integer(value.integer);
  case VALUE_FLOAT: return json_real(value.real);
  case VALUE_STRING: return json_string_nocheck(value.string);
  }
  return json_null();
}

Value value_of_json(const json_t *json) {
  return json_is_string(json)    ? value_string(json_string_value(json))
         : json_is_integer(json) ? value_integer(json_integer_value(json))
         : json_is_real(json)    ? value_float(json_real_value(json))
         : json_is_boolean(json) ? value_boolean(json_is_true(json))
                                 : value_null();
}

static void json_text_string(Buffer *out, const char *text) { text_quoted(out, text, '"'); }

// jansson's own writer gives 0.1 as 0.10000000000000001.
void json_text(Buffer *out, const json_t *json) {
  const char *separator = "";
  switch (json ? json_typeof(json) : JSON_NULL) {
  case JSON_NULL: buffer_print(out, "null"); break;
  case JSON_TRUE: buffer_print(out, "true"); break;
  case JSON_FALSE: buffer_print(out, "false"); break;
  case JSON_INTEGER: value_text(out, value_integer(json_integer_value(json))); break;
  case JSON_REAL: float_text(out, json_real_value(json)); break;
  case JSON_STRING: json_text_string(out, json_string_value(json)); break;
  case JSON_ARRAY:
    buffer_byte(out, '[');
    for (size_t i = 0; i < json_array_size(json); i++, separator = ", ") {
      buffer_print(out, separator);
      json_text(out, json_array_get(json, i));
    }
    buffer_byte(out, ']');
    break;
  case JSON_OBJECT:
    buffer_byte(out, '{');
    for (void *at = json_object_iter((json_t *)json); at; at = json_object_iter_next((json_t *)json, at)) {
      buffer_print(out, separator);
      json_text_string(out, json_object_iter_key(at));
      buffer_print(out, ": ");
      json_text(out, json_object_iter_value(at));
      separator = ", ";
    }
    buffer_byte(out, '}');
    break;
  }
}
