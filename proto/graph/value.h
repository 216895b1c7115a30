// The values of attributes, arguments and expressions.
#pragma once

#include "proto/base/bytes.h"

#include <jansson.h>

typedef enum { VALUE_NULL, VALUE_BOOLEAN, VALUE_INTEGER, VALUE_FLOAT, VALUE_STRING } ValueType;

// A string is borrowed. A float is finite and never -0.0. All zeros is null.
typedef struct {
  ValueType type;
  union {
    bool boolean;
    int64_t integer;
    double real;
    const char *string;
  };
} Value;

static inline Value value_null(void) { return (Value){.type = VALUE_NULL}; }
static inline Value value_boolean(bool boolean) { return (Value){.type = VALUE_BOOLEAN, .boolean = boolean}; }
static inline Value value_integer(int64_t integer) { return (Value){.type = VALUE_INTEGER, .integer = integer}; }
static inline Value value_float(double real) { return (Value){.type = VALUE_FLOAT, .real = real == 0 ? 0.0 : real}; }
static inline Value value_string(const char *string) { return (Value){.type = VALUE_STRING, .string = string}; }
static inline bool value_is_number(Value value) { return value.type == VALUE_INTEGER || value.type == VALUE_FLOAT; }
static inline double value_real(Value number) {
  return number.type == VALUE_FLOAT ? number.real : (double)number.integer;
}

// Same type and same value, so 1 is not 1.0.
bool value_identical(Value a, Value b);
// Orders two numbers exactly, even an integer against a float: negative, zero or positive.
int value_compare_numbers(Value a, Value b);
// Such as "an integer", for messages.
const char *value_type_name(ValueType type);

// The value's text: a string as it is, a float as the shortest text that reads back, always with a point or exponent.
void value_text(Buffer *out, Value value);
// As value_text, but a string is in single quotes with backslash escapes, so it is safe on a terminal.
void value_literal(Buffer *out, Value value);

void value_encode(Buffer *out, Value value);
Value value_decode(Cursor *in, Arena *arena);

// A new reference.
json_t *value_json(Value value);
// Null for anything but a scalar. A string is borrowed.
Value value_of_json(const json_t *json);
// Appends JSON on one line, with floats as value_text writes them and no raw control characters.
void json_text(Buffer *out, const json_t *json);
