// Java's format of properties, which `system.properties` has.
#pragma once

#include "client/groove/import.h"

typedef struct {
  const char *key, *value; // without the spaces around them
  Position position;
} Property;

typedef VECTOR(Property) Properties;

Properties properties_parse(Import *import, const char *file, Slice bytes);
// The last with this key. Its value is "" if there is none.
Property properties_find(Properties properties, const char *key);
// `true` or `false` in any letter case, or `otherwise` if the value is NULL or "".
bool property_is_true(Import *import, Property property, bool otherwise);
