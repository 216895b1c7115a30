#include "client/files/types.h"

#include <strings.h>

ValueType type_named(const char *name) {
  static const struct {
    const char *name;
    ValueType type;
  } TYPES[] = {
      {"string", VALUE_STRING}, {"char", VALUE_STRING},     {"boolean", VALUE_BOOLEAN}, {"bool", VALUE_BOOLEAN},
      {"int", VALUE_INTEGER},   {"integer", VALUE_INTEGER}, {"long", VALUE_INTEGER},    {"short", VALUE_INTEGER},
      {"byte", VALUE_INTEGER},  {"float", VALUE_FLOAT},     {"double", VALUE_FLOAT},
  };
  for (size_t i = 0; i < COUNT_OF(TYPES); i++)
    if (strcasecmp(name, TYPES[i].name) == 0) return TYPES[i].type;
  return VALUE_NULL;
}

Value boolean_read(const char *text) {
  if (strcasecmp(text, "true") == 0) return value_boolean(true);
  return strcasecmp(text, "false") == 0 ? value_boolean(false) : value_null();
}

Value value_as(Value value, ValueType type) {
  if (value.type == type) return value;
  Value converted = value_null();
  if (value.type == VALUE_INTEGER && type == VALUE_FLOAT) converted = value_float((double)value.integer);
  // Beyond 2^53 a float may already be a rounded form of what the file says.
  if (value.type == VALUE_FLOAT && type == VALUE_INTEGER && value.real > -0x1p53 && value.real < 0x1p53)
    converted = value_integer((int64_t)value.real);
  return converted.type != VALUE_NULL && value_compare_numbers(value, converted) == 0 ? converted : value_null();
}
