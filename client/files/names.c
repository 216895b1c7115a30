#include "client/files/names.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

#define DIGITS "0123456789"

typedef struct {
  const char *text; // NULL if the node has only its number
  bool is_text;
  uint32_t line;
} Name;

// Only if writing the number gives the text again, so that 007 stays a text.
static bool read_integer(const char *text, bool may_end_in_point, int64_t *number) {
  const char *digits = text + (*text == '-');
  size_t count = strspn(digits, DIGITS);
  if (!count || (*digits == '0' && (count > 1 || digits > text))) return false;
  if (digits[count] && !(may_end_in_point && strcmp(digits + count, ".0") == 0)) return false;
  errno = 0;
  *number = strtoll(text, NULL, 10);
  return errno == 0;
}

// Such as 0, 1, 2 or n1, n2, n3, in any order; or the n0::n1 that yEd gives to the members of a group.
static bool is_numbering(const Builder *builder, const Name *names) {
  uint32_t count = builder->graph->node_count;
  size_t prefix = names[0].text ? strcspn(names[0].text, DIGITS) : 0;
  for (uint32_t i = 0; i < count && names[i].text; i++) {
    const char *text = names[i].text;
    for (const char *inner; (inner = strstr(text, "::"));) text = inner + 2;
    int64_t number;
    if (strncmp(text, names[0].text, prefix) != 0 || !read_integer(text + prefix, builder->ids_merged, &number) ||
        number < 0 || number > count)
      return false;
  }
  return true;
}

static bool value_spells(Value value, const char *text, Buffer *scratch) {
  scratch->size = 0;
  value_text(scratch, value);
  return text && strcmp(buffer_string(scratch), text) == 0;
}

static bool carries_name(const Builder *builder, uint32_t node, const char *name, Buffer *scratch) {
  const Kind *kind = kinds_get(builder->kinds, builder->graph->nodes[node]);
  for (uint32_t i = 0; i < kind->attribute_count; i++)
    if (value_spells(kind->attributes[i].value, name, scratch)) return true;
  return kind->label != NO_LABEL && strcmp(kinds_text(builder->kinds, kind->label), name) == 0;
}

static void note_loss(Builder *builder, const Name *names) {
  Buffer scratch = {0};
  uint32_t node = 0;
  while (node < builder->graph->node_count && carries_name(builder, node, names[node].text, &scratch)) node++;
  if (node < builder->graph->node_count)
    builder_note(builder, 0,
                 "the nodes' ids, such as '%.80s', were left out; :ids \"name\" after the file's name keeps them",
                 names[node].text);
  buffer_free(&scratch);
}

static bool labels_differ(const Builder *builder) {
  IdMap seen = {0};
  uint32_t node = 0;
  for (; node < builder->graph->node_count; node++) {
    Symbol label = kinds_get(builder->kinds, builder->graph->nodes[node])->label;
    if (label == NO_LABEL || (*id_map_insert(&seen, label))++) break;
  }
  id_map_free(&seen);
  return node == builder->graph->node_count;
}

static bool labels_repeat_names(const Builder *builder, const Name *names) {
  for (uint32_t node = 0; node < builder->graph->node_count; node++) {
    Symbol label = kinds_get(builder->kinds, builder->graph->nodes[node])->label;
    if (label == NO_LABEL || strcmp(kinds_text(builder->kinds, label), names[node].text) != 0) return false;
  }
  return true;
}

static bool keep_names(Builder *builder, Name *names, bool from_labels) {
  Graph *graph = builder->graph;
  Symbol key = kinds_symbol(builder->kinds, builder->options.ids);
  bool numbers = true, kept = true;
  int64_t number;
  for (uint32_t node = 0; node < graph->node_count; node++) {
    Name *name = &names[node];
    if (from_labels) name->text = kinds_text(builder->kinds, kinds_get(builder->kinds, graph->nodes[node])->label);
    numbers &= name->is_text || !name->text || read_integer(name->text, builder->ids_merged, &number);
  }
  VECTOR(Attribute) attributes = {0};
  Buffer scratch = {0};
  for (uint32_t node = 0; kept && node < graph->node_count; node++) {
    const Kind *kind = kinds_get(builder->kinds, graph->nodes[node]);
    Name name = names[node];
    Value value = kind_attribute(kind, key);
    if (value.type != VALUE_NULL)
      kept = value_spells(value, name.text, &scratch) ||
             BUILDER_FAIL(builder, name.line, "the node '%.80s' has another value for '%.80s'; give :ids another key",
                          name.text, builder->options.ids);
    else if (!name.text)
      value = value_integer(node);
    else
      value = numbers && !name.is_text ? value_integer(strtoll(name.text, NULL, 10)) : value_string(name.text);
    attributes.count = 0;
    for (uint32_t i = 0; i < kind->attribute_count; i++) vector_push(&attributes, kind->attributes[i]);
    vector_push(&attributes, (Attribute){key, value});
    graph->nodes[node] =
        kinds_intern(builder->kinds, from_labels ? NO_LABEL : kind->label, attributes.items, attributes.count);
  }
  free(attributes.items);
  buffer_free(&scratch);
  return kept;
}

bool names_settle(Builder *builder) {
  if (!builder->graph->node_count) return true;
  builder->column = 0;
  Name *names = memory_new(builder->graph->node_count, sizeof *names);
  for (Symbol id = 0; id < builder->uses.count; id++) {
    IdUse use = builder->uses.items[id];
    if (use.node != NO_ITEM)
      names[use.node] =
          (Name){use.name ? kinds_text(builder->kinds, use.name) : kinds_text(builder->ids, id), use.is_text, use.line};
  }
  bool numbered = is_numbering(builder, names);
  bool from_labels = numbered && builder->labels_may_name && labels_differ(builder);
  if (from_labels)
    builder_note(builder, 0, "the ids are a numbering and the labels all differ, so %s",
                 builder->options.ids
                     ? "the labels were taken for the names"
                     : "these may be names; :ids \"name\" after the file's name makes attributes of them");
  from_labels |= builder->labels_may_name && labels_repeat_names(builder, names);
  if (!numbered && !builder->options.ids) note_loss(builder, names);
  bool settled = !builder->options.ids || keep_names(builder, names, from_labels);
  free(names);
  return settled;
}
