// Reading the JSON that a coordinator sent. What is absent or of another type reads as nothing.
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

static inline uint64_t field_number(const json_t *object, const char *key) {
  json_int_t number = json_integer_value(json_object_get(object, key));
  return number > 0 ? (uint64_t)number : 0;
}

static inline double field_real(const json_t *object, const char *key) {
  return json_number_value(json_object_get(object, key));
}

static inline const char *field_text(const json_t *object, const char *key) {
  const char *text = json_string_value(json_object_get(object, key));
  return text ? text : "";
}

static inline bool field_is(const json_t *object, const char *key, const char *text) {
  return strcmp(field_text(object, key), text) == 0;
}

// Whether the grape of a "result" or an "error" event is the end of a path that `holds` found.
static inline bool event_has_path(const json_t *event) {
  const json_t *json = json_object_get(event, "json");
  return json_object_get(event, "grape") &&
         (json_object_get(json, "counterexample") || json_object_get(json, "witness"));
}
