#include "client/files/json/item.h"

#include "client/files/reserved.h"
#include "proto/base/text.h"

#include <stdlib.h>

const char *json_item_text(JsonItems *items, const json_t *value) {
  if (json_is_string(value)) return json_string_value(value);
  items->text.size = 0;
  json_text(&items->text, value);
  return buffer_string(&items->text);
}

static const char *interned_text(JsonItems *items, const json_t *value) {
  Kinds *kinds = items->builder->kinds;
  return kinds_text(kinds, kinds_symbol(kinds, json_item_text(items, value)));
}

static Value attribute_value(JsonItems *items, const char *name, const json_t *value, uint32_t line) {
  if (!json_is_array(value) && !json_is_object(value)) return value_of_json(value);
  builder_note(items->builder, line, "the list or object in '%.80s' was kept as JSON text", name);
  return value_string(interned_text(items, value));
}

Described json_item(JsonItems *items, json_t *object, const char *const *reserved, uint32_t line) {
  items->attributes.count = 0;
  const char *name;
  json_t *value;
  json_object_foreach(object, name, value) {
    if (name_listed(name, reserved)) continue;
    Symbol key = kinds_symbol(items->builder->kinds, reserved_unescape(name, reserved));
    vector_push(&items->attributes, (Attribute){key, attribute_value(items, name, value, line)});
  }
  Described described = {line, NULL, items->attributes.items, items->attributes.count};
  json_t *label = json_object_get(object, "label");
  if (!label || json_is_null(label)) return described;
  if (!json_is_string(label)) builder_note(items->builder, line, "a label that was not text became text");
  described.label = interned_text(items, label);
  return described;
}

void json_items_free(JsonItems *items) {
  free(items->attributes.items);
  buffer_free(&items->text);
}

// Gives what follows the string.
static const char *translate_string(const char *at, Buffer *json) {
  char quote = *at++;
  buffer_byte(json, '"');
  for (; *at && *at != quote; at++) {
    if (text_starts_with(at, "\\x")) {
      buffer_print(json, "\\u00");
      at++;
      continue;
    }
    if (*at == '\\' && at[1]) {
      if (*++at != '\'') buffer_byte(json, '\\');
    } else if (*at == '"') {
      buffer_byte(json, '\\');
    }
    buffer_byte(json, (uint8_t)*at);
  }
  if (*at) buffer_byte(json, '"');
  return at + (*at != '\0');
}

json_t *json_of_python(const char *text) {
  static const char *const WORDS[][2] = {{"True", "true"}, {"False", "false"},   {"None", "null"},
                                         {"nan", "null"},  {"(", "["},           {",)", "]"},
                                         {")", "]"},       {"np.True_", "true"}, {"np.False_", "false"}};
  Buffer json = {0};
  bool wrapped = false; // in NumPy's np.float64(0.5)
  while (*text) {
    size_t word = 0;
    while (word < COUNT_OF(WORDS) && !text_starts_with(text, WORDS[word][0])) word++;
    if (*text == '\'' || *text == '"') {
      text = translate_string(text, &json);
    } else if (wrapped ? *text == ')' : word == COUNT_OF(WORDS) && text_starts_with(text, "np.")) {
      text += wrapped ? 0 : strcspn(text, "(");
      text += *text != '\0';
      wrapped = !wrapped;
    } else if (word < COUNT_OF(WORDS)) {
      buffer_print(&json, WORDS[word][1]);
      text += strlen(WORDS[word][0]);
    } else {
      buffer_byte(&json, (uint8_t)*text++);
    }
  }
  json_t *object = json_loads(buffer_string(&json), JSON_REJECT_DUPLICATES, NULL);
  buffer_free(&json);
  if (json_is_object(object)) return object;
  json_decref(object);
  return NULL;
}
