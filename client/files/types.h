// The names that GraphML keys and CSV headings give to types, and the spellings of booleans.
#pragma once

#include "proto/graph/value.h"

// VALUE_NULL if the name is not known.
ValueType type_named(const char *name);
// Null unless the text is true or false, in any letter case.
Value boolean_read(const char *text);
// The value as `type`, or null if it is not one. A number is converted only if that is exact.
Value value_as(Value value, ValueType type);
