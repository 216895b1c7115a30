#include "client/files/graphml/keys.h"

#include "client/files/graphml/xml.h"
#include "client/files/numeral.h"
#include "client/files/reserved.h"
#include "client/files/types.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

static const char *intern(DataKeys *keys, const char *text) {
  return kinds_text(keys->builder->kinds, kinds_symbol(keys->builder->kinds, text));
}

static const char *name_of(const DataKeys *keys, Datum datum) { return kinds_text(keys->builder->kinds, datum.name); }

static Claim claim_of(const char *name) {
  if (strcmp(name, "label") == 0 || strcmp(name, "Edge Label") == 0) return CLAIM_NAMED;
  return strcmp(name, "labelV") == 0 || strcmp(name, "labelE") == 0 ? CLAIM_DATABASE : CLAIM_NONE;
}

bool data_keys_declare(DataKeys *keys, const KeyElement *element, uint32_t line) {
  Builder *builder = keys->builder;
  if (!element->id) return BUILDER_FAIL(builder, line, "this key has no id");
  const char *name = element->name ? element->name : element->id;
  DataKey key = {.datum = {kinds_symbol(builder->kinds, name), claim_of(name), value_null()},
                 .type = element->type ? type_named(element->type) : VALUE_NULL,
                 .drawing = element->drawing,
                 .ignored = strcmp(name, "Edge Id") == 0};
  keys->from_yed |= key.drawing;
  vector_push(&keys->keys, key);

  const char *const names[] = {[DOMAIN_NODE] = "node", [DOMAIN_EDGE] = "edge"};
  for (Domain domain = 0; domain < DOMAIN_COUNT; domain++) {
    if (element->domain && strcmp(element->domain, "all") != 0 && strcmp(element->domain, names[domain]) != 0) continue;
    uint64_t *place = id_map_insert(&keys->ids[domain], kinds_symbol(builder->kinds, element->id));
    const DataKey *earlier = *place ? &keys->keys.items[*place - 1] : &key;
    if (earlier->datum.name != key.datum.name || earlier->type != key.type)
      return BUILDER_FAIL(builder, line, "two different keys have the id '%.80s'", element->id);
    *place = keys->keys.count;
    keys->keys.items[keys->keys.count - 1].serves[domain] = true;
  }
  return true;
}

bool data_keys_default(DataKeys *keys, const char *text, uint32_t line) {
  size_t place = keys->keys.count - 1;
  DataKey *key = &keys->keys.items[place];
  if (key->drawing || !*text) return true;
  for (Domain domain = 0; domain < DOMAIN_COUNT; domain++)
    if (key->serves[domain]) vector_push(&keys->with_default[domain], place);
  return datum_read(keys, key, text, line, &key->datum);
}

const DataKey *data_keys_find(DataKeys *keys, Domain domain, const char *id, uint32_t line) {
  const uint64_t *place = id_map_find(&keys->ids[domain], kinds_symbol(keys->builder->kinds, id));
  if (place) return &keys->keys.items[*place - 1];
  data_keys_declare(keys, &(KeyElement){.id = id, .domain = domain == DOMAIN_NODE ? "node" : "edge"}, line);
  return &keys->keys.items[keys->keys.count - 1];
}

void data_keys_free(DataKeys *keys) {
  for (Domain domain = 0; domain < DOMAIN_COUNT; domain++) {
    id_map_free(&keys->ids[domain]);
    free(keys->with_default[domain].items);
  }
  id_map_free(&keys->given);
  buffer_free(&keys->word);
  free(keys->keys.items);
  free(keys->data.items);
  free(keys->attributes.items);
}

Datum datum_of_text(DataKeys *keys, const char *name, Claim claim, const char *text) {
  return (Datum){kinds_symbol(keys->builder->kinds, name), claim, value_string(intern(keys, text))};
}

static Value typed_value(const char *word, ValueType type) {
  Numeral numeral = numeral_read(word, MARK_POINT);
  if (numeral.grouped) return value_null();
  if (type == VALUE_FLOAT && numeral.value.type == VALUE_NULL &&
      strpbrk(word, "pP")) { // hexadecimal, as from graph-tool
    char *end;
    double real = strtod(word, &end);
    return !*end && isfinite(real) ? value_float(real) : value_null();
  }
  if (type == VALUE_FLOAT && numeral.value.type == VALUE_INTEGER) return value_float((double)numeral.value.integer);
  if (type != VALUE_BOOLEAN) return value_as(numeral.value, type);
  return strcmp(word, "0") == 0 || strcmp(word, "1") == 0 ? value_boolean(*word == '1') : boolean_read(word);
}

static bool read_typed(DataKeys *keys, const DataKey *key, const char *text, uint32_t line, Value *value) {
  Slice trimmed = xml_trim(slice_of_string(text));
  keys->word.size = 0;
  buffer_append(&keys->word, trimmed.data, trimmed.size);
  const char *word = buffer_string(&keys->word), *name = name_of(keys, key->datum);
  *value = typed_value(word, key->type);
  if (value->type != VALUE_NULL || !*word) return true;
  if (strcasecmp(word, "nan") != 0)
    return BUILDER_FAIL(keys->builder, line, "'%.80s' is not %s, which its key says that '%.80s' is", word,
                        key->type == VALUE_FLOAT     ? "a finite float"
                        : key->type == VALUE_INTEGER ? "an integer of 64 bits"
                                                     : "a boolean",
                        name);
  builder_note(keys->builder, line, "NaN in '%.80s' was read as no value", name);
  return true;
}

bool datum_read(DataKeys *keys, const DataKey *key, const char *text, uint32_t line, Datum *datum) {
  *datum = (Datum){key->datum.name, key->datum.claim, value_null()};
  const char *name = name_of(keys, *datum);
  if (key->ignored) {
    builder_note(keys->builder, line, "an edge's id was left out");
    return true;
  }
  if (key->type != VALUE_STRING && key->type != VALUE_NULL) return read_typed(keys, key, text, line, &datum->value);
  // yEd gives everything an empty description.
  if (*text || !keys->from_yed) datum->value = value_string(intern(keys, text));
  if (*text == ':' && strcmp(name, "labels") == 0) datum->claim = CLAIM_DATABASE;
  if (key->type == VALUE_NULL && !datum->claim &&
      (value_is_number(numeral_read(text, MARK_POINT).value) || boolean_read(text).type == VALUE_BOOLEAN))
    builder_note(keys->builder, line, "'%.80s' has no known attr.type, so its value was read as text", name);
  return true;
}

// Keeps a datum unless the item has its name already, which is an error if the two are at odds.
static bool collect(DataKeys *keys, Datum datum, bool is_default, uint32_t line) {
  if (datum.value.type == VALUE_NULL && is_default) return true;
  uint64_t *given = id_map_insert(&keys->given, datum.name);
  if (*given >> 32 == keys->item) {
    Datum earlier = keys->data.items[(uint32_t)*given];
    if (is_default || value_identical(earlier.value, datum.value)) return true;
    if (earlier.claim == datum.claim)
      return BUILDER_FAIL(keys->builder, line, "'%.80s' has two different values here", name_of(keys, datum));
  }
  *given = (uint64_t)keys->item << 32 | keys->data.count;
  vector_push(&keys->data, datum);
  return true;
}

// Neo4j writes ":Person:Actor". The first is the label, and if there are more the datum stays an attribute too.
static const char *label_of(DataKeys *keys, Datum *datum, uint32_t line) {
  Value value = datum->value;
  datum->value = value_null();
  keys->word.size = 0;
  if (value.type != VALUE_STRING) {
    builder_note(keys->builder, line, "a label that was not text became text");
    value_text(&keys->word, value);
    return buffer_string(&keys->word);
  }
  if (strcmp(name_of(keys, *datum), "labels") != 0) return value.string;
  const char *first = value.string + (*value.string == ':');
  size_t size = strcspn(first, ":");
  if (!first[size]) return first;
  builder_note(keys->builder, line, "a node has several labels: the first is its label, and 'labels' has them all");
  datum->value = value;
  buffer_append(&keys->word, first, size);
  return buffer_string(&keys->word);
}

bool data_describe(DataKeys *keys, Domain domain, const Datum *data, size_t count, Described *item) {
  keys->item++;
  keys->data.count = keys->attributes.count = 0;
  for (size_t i = 0; i < count; i++)
    if (!collect(keys, data[i], false, item->line)) return false;
  for (size_t i = 0; i < keys->with_default[domain].count; i++)
    collect(keys, keys->keys.items[keys->with_default[domain].items[i]].datum, true, item->line);

  Datum *strongest = NULL;
  for (size_t i = 0; i < keys->data.count; i++) {
    Datum *datum = &keys->data.items[i];
    if (datum->value.type != VALUE_NULL && datum->claim > (strongest ? strongest->claim : CLAIM_NONE))
      strongest = datum;
  }
  item->label = strongest ? label_of(keys, strongest, item->line) : NULL;

  for (size_t i = 0; i < keys->data.count; i++) {
    Datum datum = keys->data.items[i];
    if (datum.value.type == VALUE_NULL) continue;
    if (datum.claim == CLAIM_DRAWN && item->label && strcmp(datum.value.string, item->label) == 0) continue;
    const char *name = name_of(keys, datum), *key = reserved_unescape(name, GRAPHML_NAMES);
    Symbol symbol = key == name ? datum.name : kinds_symbol(keys->builder->kinds, key);
    vector_push(&keys->attributes, (Attribute){symbol, datum.value});
  }
  item->attributes = keys->attributes.items;
  item->attribute_count = keys->attributes.count;
  return true;
}
