// Makes a node or an edge of a JSON object. Other formats of keys and values go through JSON too.
#pragma once

#include "client/files/builder.h"

// Set `builder`, with zeros for the rest.
typedef struct {
  Builder *builder;
  VECTOR(Attribute) attributes;
  Buffer text;
} JsonItems;

// "label" is the label, and the members that are not `reserved` are the attributes. The result holds while the object
// does, until the next call.
Described json_item(JsonItems *items, json_t *object, const char *const *reserved, uint32_t line);
// A string as it is, and anything else as JSON. It holds while the value does, until the next call.
const char *json_item_text(JsonItems *items, const json_t *value);
void json_items_free(JsonItems *items);

// A dict as Python prints it, such as {'weight': 0.5, 'open': True}: a new reference, or NULL if it is none.
json_t *json_of_python(const char *text);
