// The operators and functions that need only their operands' values, none of which is null here.
#pragma once

#include "worker/expression/term.h"

// Fails because `name` wants something else than this value. Gives null.
Value fail_on_type(Runtime *runtime, Position position, const char *name, const char *wanted, Value value);

// Unary minus, abs to log, and int32.
Value number_function(Runtime *runtime, const Term *term, Value value);

// size, the conversions, toUpper and toLower.
Value text_function(Runtime *runtime, const Term *term, Value value);
// The texts of the values, joined. These may be null.
Value text_join(Runtime *runtime, Position position, const Value *parts, size_t count);
// starts with, ends with and contains.
Value text_search(ExprOperator op, Value text, Value part);
// indexOf, substring and error.
Value text_index(Runtime *runtime, const Term *term, Value text, Value part);
Value text_part(Runtime *runtime, const Term *term, Value text, Value start, Value length);
Value text_complaint(Runtime *runtime, const Term *term, Value message);
