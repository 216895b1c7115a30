#include "client/files/json/node_link.h"

#include "client/files/json/walk.h"
#include "client/files/reserved.h"

#include <stdlib.h>

typedef struct {
  Builder *builder;
  Walk nodes, edges; // at their arrays, which are read last because the flags may follow them
  bool directed, says_direction, multigraph;
  VECTOR(Attribute) attributes;
  Buffer text;
} Reader;

// Valid until the next call.
static const char *as_text(Reader *reader, const json_t *value) {
  if (json_is_string(value)) return json_string_value(value);
  reader->text.size = 0;
  json_text(&reader->text, value);
  return buffer_string(&reader->text);
}

static const char *as_interned_text(Reader *reader, const json_t *value) {
  Kinds *kinds = reader->builder->kinds;
  return kinds_text(kinds, kinds_symbol(kinds, as_text(reader, value)));
}

static Value attribute_value(Reader *reader, const char *name, const json_t *value, uint32_t line) {
  if (json_is_null(value)) return value_null();
  if (json_is_boolean(value)) return value_boolean(json_is_true(value));
  if (json_is_integer(value)) return value_integer(json_integer_value(value));
  if (json_is_real(value)) return value_float(json_real_value(value));
  if (json_is_string(value)) return value_string(json_string_value(value));
  builder_note(reader->builder, line, "the list or object in '%.80s' was kept as JSON text", name);
  return value_string(as_interned_text(reader, value));
}

static Described describe(Reader *reader, json_t *item, const char *const *reserved, uint32_t line) {
  reader->attributes.count = 0;
  const char *name;
  json_t *value;
  json_object_foreach(item, name, value) {
    // Only in a multigraph is "key" the edge's id.
    if (name_listed(name, reserved) && (reader->multigraph || strcmp(name, "key") != 0)) continue;
    Symbol key = kinds_symbol(reader->builder->kinds, reserved_unescape(name, reserved));
    vector_push(&reader->attributes, (Attribute){key, attribute_value(reader, name, value, line)});
  }
  Described described = {line, NULL, reader->attributes.items, reader->attributes.count};
  json_t *label = json_object_get(item, "label");
  if (!label || json_is_null(label)) return described;
  if (!json_is_string(label)) builder_note(reader->builder, line, "a label that was not text became text");
  described.label = as_interned_text(reader, label);
  return described;
}

// Any value can be an id, and 1 is not "1", so ids are compared as JSON.
static bool read_id(Reader *reader, const json_t *item, const char *name, uint32_t line, Symbol *id) {
  json_t *value = json_object_get(item, name);
  if (!value || json_is_null(value)) return BUILDER_FAIL(reader->builder, line, "this edge has no \"%s\"", name);
  reader->text.size = 0;
  json_text(&reader->text, value);
  *id = builder_id(reader->builder, buffer_string(&reader->text), line);
  return true;
}

static bool read_node(Reader *reader, json_t *item, uint32_t line) {
  // With no id, a node is known by its place in the list.
  if (json_is_null(json_object_get(item, "id")) || !json_object_get(item, "id"))
    json_object_set_new(item, "id", json_integer(reader->builder->graph->node_count));
  Symbol id;
  if (!read_id(reader, item, "id", line, &id)) return false;
  Described node = describe(reader, item, NODE_LINK_NODE_NAMES, line);
  return builder_node(reader->builder, id, &node);
}

static bool read_edge(Reader *reader, json_t *item, uint32_t line) {
  Symbol source, target;
  if (!read_id(reader, item, "source", line, &source) || !read_id(reader, item, "target", line, &target)) return false;
  Described edge = describe(reader, item, NODE_LINK_EDGE_NAMES, line);
  return builder_edge(reader->builder, source, target, reader->directed, &edge);
}

static bool read_array(Reader *reader, Walk walk, bool (*read_item)(Reader *reader, json_t *item, uint32_t line)) {
  if (!walk_expect(&walk, '[', "a list")) return false;
  if (walk_take(&walk, ']')) return true;
  do {
    walk_ended(&walk);
    uint32_t line = walk.line;
    json_t *item = walk_value(&walk);
    if (!item) return false;
    bool read = json_is_object(item) ? read_item(reader, item, line)
                                     : BUILDER_FAIL(reader->builder, line, "a node or an edge must be a JSON object");
    json_decref(item);
    if (!read) return false;
  } while (walk_take(&walk, ','));
  return walk_expect(&walk, ']', "',' or ']'");
}

static bool mark_array(Walk *walk, Walk *array, const char *name) {
  if (array->at) return BUILDER_FAIL(walk->builder, walk->line, "\"%s\" is the second list of its kind", name);
  *array = *walk;
  if (!walk_expect(walk, '[', "a list")) return false;
  *walk = *array;
  walk_skip_array(walk);
  return true;
}

static bool read_member(Reader *reader, Walk *walk, const char *name) {
  if (!walk_expect(walk, ':', "':'")) return false;
  if (strcmp(name, "nodes") == 0) return mark_array(walk, &reader->nodes, name);
  if (strcmp(name, "links") == 0 || strcmp(name, "edges") == 0) return mark_array(walk, &reader->edges, name);
  uint32_t line = walk->line;
  json_t *value = walk_value(walk);
  if (!value) return false;
  bool *flag = strcmp(name, "directed") == 0     ? &reader->directed
               : strcmp(name, "multigraph") == 0 ? &reader->multigraph
                                                 : NULL;
  bool read =
      !flag || json_is_boolean(value) || BUILDER_FAIL(walk->builder, line, "\"%s\" must be true or false", name);
  reader->says_direction |= flag == &reader->directed;
  if (flag)
    *flag = json_is_true(value);
  else if (strcmp(name, "graph") != 0 || json_object_size(value) || json_array_size(value))
    builder_note(walk->builder, line, "\"%.80s\" belongs to no node or edge, and was left out", name);
  json_decref(value);
  return read;
}

static bool read_outline(Reader *reader, Walk *walk) {
  if (walk_ended(walk)) return BUILDER_FAIL(reader->builder, 0, "the file is empty");
  if (!walk_expect(walk, '{', "an object with \"nodes\" and \"links\"")) return false;
  if (walk_take(walk, '}')) return true;
  do {
    if (!walk_expect(walk, '"', "a name in double quotes")) return false;
    walk->at--;
    json_t *name = walk_value(walk);
    bool read = name && read_member(reader, walk, json_string_value(name));
    json_decref(name);
    if (!read) return false;
  } while (walk_take(walk, ','));
  return walk_expect(walk, '}', "',' or '}'") &&
         (walk_ended(walk) || BUILDER_FAIL(reader->builder, walk->line, "text follows the end of the graph"));
}

static bool read_graph(Reader *reader, Walk *walk) {
  Builder *builder = reader->builder;
  if (!read_outline(reader, walk)) return false;
  if (!reader->nodes.at || !reader->edges.at)
    return BUILDER_FAIL(builder, 0, "this is not node-link JSON: it has no %s",
                        reader->nodes.at ? "\"links\" or \"edges\"" : "\"nodes\"");
  if (!reader->says_direction) builder_note(builder, 0, "there is no \"directed\", so the edges were read as directed");
  return read_array(reader, reader->nodes, read_node) && read_array(reader, reader->edges, read_edge);
}

bool node_link_read(Builder *builder, Slice bytes) {
  Reader reader = {.builder = builder, .directed = true, .multigraph = true};
  Buffer text = {0};
  bool read = builder_decode(builder, bytes, &text);
  if (read) {
    walk_mend_nan(&text, builder);
    const char *start = buffer_string(&text);
    read = read_graph(&reader, &(Walk){builder, start, start + text.size, 1});
  }
  free(reader.attributes.items);
  buffer_free(&reader.text);
  buffer_free(&text);
  return read;
}
