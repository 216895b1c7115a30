#include "client/files/json/node_link.h"

#include "client/files/json/item.h"
#include "client/files/json/walk.h"

#include <stdlib.h>

// What is known of the graph in hand. The lists are read last, because the flags may follow them.
typedef struct {
  Walk nodes, edges, elements; // at their lists; Cytoscape may have nodes and edges in one
  bool undirected, says_direction, simple;
  bool bare;         // the first edge, or else the first node, has shown that this is not Cytoscape's
  bool wrapped;      // Cytoscape's items have their members in "data"
  json_t *ends[2];   // of the first edge
  const char *known; // the member by which edges name a node; NULL for its place in the list
} Outline;

typedef struct {
  Builder *builder;
  JsonItems items;
  Outline outline;
  Buffer id;

  // Of a search through the nodes for the first edge's ends.
  bool found[2], numbered;
  uint32_t place;
  bool enough; // ends the walk through a list
} Reader;

typedef bool ItemVisitor(Reader *reader, json_t *item, uint32_t line);

static json_t *member(const json_t *item, const char *name) {
  json_t *value = json_object_get(item, name);
  return json_is_null(value) ? NULL : value;
}

// Cytoscape's item is {"data": {...}, "position": {"x": 1, "y": 2}}. The result is borrowed from the item.
static json_t *unwrapped(Reader *reader, json_t *item) {
  json_t *data = json_object_get(item, "data");
  if (reader->outline.bare || !json_is_object(data) || member(item, "id") || member(item, "source") ||
      member(item, "from"))
    return item;
  if (!member(data, "id") && !member(data, "source")) return item;
  reader->outline.wrapped = true;
  json_object_update_missing(data, json_object_get(item, "position"));
  if (json_string_length(member(item, "classes")) || json_array_size(member(item, "classes")))
    json_object_set(data, "classes", member(item, "classes"));
  return data;
}

static bool each_item(Reader *reader, Walk walk, ItemVisitor *visit) {
  reader->enough = false;
  if (!walk.at) return true;
  if (!walk_expect(&walk, '[', "a list")) return false;
  if (walk_take(&walk, ']')) return true;
  do {
    uint32_t line = walk_point(&walk);
    json_t *item = walk_value(&walk);
    if (!item) return false;
    bool read = json_is_object(item) ? visit(reader, unwrapped(reader, item), line)
                                     : BUILDER_FAIL(reader->builder, line, "a node or an edge must be a JSON object");
    json_decref(item);
    if (!read || reader->enough) return read;
  } while (walk_take(&walk, ','));
  return walk_expect(&walk, ']', "',' or ']'");
}

// Any value can be an id, and 1 is not "1", so ids are compared as JSON. To Cytoscape they are all text.
static Symbol id_of(Reader *reader, const json_t *value, uint32_t line) {
  Builder *builder = reader->builder;
  reader->id.size = 0;
  if (reader->outline.wrapped) return builder_id(builder, json_item_text(&reader->items, value), line);
  json_text(&reader->id, value);
  Symbol id = builder_id(builder, buffer_string(&reader->id), line);
  if (json_is_string(value)) builder->uses.items[id].name = kinds_symbol(builder->kinds, json_string_value(value));
  builder->uses.items[id].is_text = !json_is_integer(value);
  return id;
}

static bool read_node(Reader *reader, json_t *item, uint32_t line) {
  Builder *builder = reader->builder;
  const char *known = reader->outline.known;
  json_t *place = json_integer(builder->graph->node_count), *own = member(item, "id");
  json_t *value = known ? member(item, known) : NULL;
  Symbol id = id_of(reader, value ? value : place, line);
  json_decref(place);
  if (own && own != value) {
    builder->uses.items[id].name = kinds_symbol(builder->kinds, json_item_text(&reader->items, own));
    builder->uses.items[id].is_text = !json_is_integer(own);
  }
  Described node = json_item(&reader->items, item, NODE_LINK_NODE_NAMES, line);
  return builder_node(builder, id, &node);
}

// vis.js says "from" and "to".
static const char *const *end_names(const json_t *edge) {
  static const char *const USUAL[] = {"source", "target"}, *const VIS[] = {"from", "to"};
  return !member(edge, "source") && member(edge, "from") ? VIS : USUAL;
}

static bool read_edge(Reader *reader, json_t *item, uint32_t line) {
  const char *const *names = end_names(item);
  Symbol ends[2];
  for (size_t i = 0; i < 2; i++) {
    if (!member(item, names[i])) return BUILDER_FAIL(reader->builder, line, "this edge has no \"%s\"", names[i]);
    ends[i] = id_of(reader, member(item, names[i]), line);
    json_object_del(item, names[i]);
  }
  if (reader->outline.wrapped && json_object_del(item, "id") == 0)
    builder_note(reader->builder, line, "an edge's id was left out");
  // Only in a multigraph is "key" the edge's id.
  if (reader->outline.simple && member(item, "key")) json_object_set(item, "attr:key", member(item, "key"));
  Described edge = json_item(&reader->items, item, NODE_LINK_EDGE_NAMES, line);
  return builder_edge(reader->builder, ends[0], ends[1], !reader->outline.undirected, &edge);
}

static bool read_element(Reader *reader, json_t *item, uint32_t line) {
  return member(item, "source") || member(item, "target") ? read_edge(reader, item, line)
                                                          : read_node(reader, item, line);
}

static bool stop(Reader *reader, json_t *item, uint32_t line) {
  (void)item, (void)line;
  return reader->enough = true;
}

static bool take_ends(Reader *reader, json_t *edge, uint32_t line) {
  (void)line;
  for (size_t i = 0; i < 2; i++) reader->outline.ends[i] = json_incref(member(edge, end_names(edge)[i]));
  return reader->enough = true;
}

static bool look_for_ends(Reader *reader, json_t *node, uint32_t line) {
  (void)line;
  const Outline *outline = &reader->outline;
  json_t *place = json_integer(reader->place++), *value = outline->known ? member(node, outline->known) : NULL;
  reader->numbered |= json_is_integer(member(node, "id"));
  for (size_t i = 0; i < 2; i++) reader->found[i] |= json_equal(outline->ends[i], value ? value : place);
  reader->enough = reader->found[0] || reader->found[1];
  json_decref(place);
  return true;
}

// D3's links may name their ends by any member of the nodes, or by place. The first link tells which.
static bool find_known(Reader *reader) {
  static const char *const MEMBERS[] = {"id", "name", "key", "label", NULL};
  Outline *outline = &reader->outline;
  if (!each_item(reader, outline->edges, take_ends)) return false;
  if (!reader->enough && !each_item(reader, outline->nodes, stop)) return false;
  outline->bare = !outline->wrapped;
  reader->numbered = false;
  for (size_t i = 0; outline->ends[0] && outline->bare && i < COUNT_OF(MEMBERS); i++) {
    // A number that is no id is a mistake where ids are numbers, and otherwise a place.
    if (i && json_is_integer(outline->ends[0]) && (reader->numbered || MEMBERS[i])) continue;
    outline->known = MEMBERS[i];
    reader->found[0] = reader->found[1] = false;
    reader->place = 0;
    if (!each_item(reader, outline->nodes, look_for_ends)) return false;
    if (reader->enough) return true;
  }
  outline->known = "id";
  return true;
}

static bool mark_list(Walk *walk, Walk *list, const char *name) {
  if (list->at) return BUILDER_FAIL(walk->builder, walk_point(walk), "\"%s\" is the second list of its kind", name);
  *list = *walk;
  if (!walk_expect(walk, '[', "a list")) return false;
  *walk = *list;
  walk_skip(walk);
  return true;
}

static bool read_member(Reader *reader, Walk *walk, const char *name) {
  Outline *outline = &reader->outline;
  if (!walk_expect(walk, ':', "':'")) return false;
  uint32_t line = walk_point(walk);
  if (strcmp(name, "nodes") == 0) return mark_list(walk, &outline->nodes, name);
  if (strcmp(name, "links") == 0 || strcmp(name, "edges") == 0) return mark_list(walk, &outline->edges, name);
  if (strcmp(name, "elements") == 0 && (*walk->at == '{' || *walk->at == '[')) {
    outline->elements = *walk;
    walk_skip(walk);
    return true;
  }
  json_t *value = walk_value(walk);
  if (!value) return false;
  bool *unless = strcmp(name, "directed") == 0     ? &outline->undirected
                 : strcmp(name, "multigraph") == 0 ? &outline->simple
                                                   : NULL;
  bool read =
      !unless || json_is_boolean(value) || BUILDER_FAIL(walk->builder, line, "\"%s\" must be true or false", name);
  outline->says_direction |= unless == &outline->undirected;
  bool of_graph = strcmp(name, "graph") == 0 || strcmp(name, "data") == 0;
  if (unless)
    *unless = json_is_false(value);
  else if (!of_graph || json_object_size(value) || json_array_size(value))
    builder_note(walk->builder, line, "\"%.80s\" belongs to no node or edge, and was left out", name);
  json_decref(value);
  return read;
}

static bool read_object(Reader *reader, Walk *walk) {
  if (!walk_expect(walk, '{', "an object with \"nodes\" and \"links\"")) return false;
  if (walk_take(walk, '}')) return true;
  do {
    Walk quote = *walk;
    if (!walk_expect(&quote, '"', "a name in double quotes")) return false;
    json_t *name = walk_value(walk);
    bool read = name && read_member(reader, walk, json_string_value(name));
    json_decref(name);
    if (!read) return false;
  } while (walk_take(walk, ','));
  return walk_expect(walk, '}', "',' or '}'");
}

// Beside lists of nodes or edges, "elements" means something else than Cytoscape's.
static bool open_elements(Reader *reader) {
  Outline *outline = &reader->outline;
  Walk elements = outline->elements;
  if (!elements.at) return true;
  outline->wrapped = !outline->nodes.at && !outline->edges.at;
  if (!outline->wrapped)
    builder_note(reader->builder, elements.line, "\"elements\" belongs to no node or edge, and was left out");
  if (outline->wrapped && *elements.at == '[') return true;
  bool read = !outline->wrapped || read_object(reader, &elements);
  outline->elements.at = NULL;
  return read;
}

// Cytoscape's elements may be all that there is.
static bool read_outline(Reader *reader, Walk *walk) {
  Walk inside = *walk;
  if (!walk_take(&inside, '[') || !walk_take(&inside, '{')) return read_object(reader, walk) && open_elements(reader);
  if (!each_item(reader, *walk, stop)) return false;
  return reader->outline.wrapped ? mark_list(walk, &reader->outline.elements, "elements") : read_object(reader, walk);
}

static bool read_items(Reader *reader, uint32_t line) {
  Outline *outline = &reader->outline;
  if (!outline->wrapped && (!outline->nodes.at || !outline->edges.at))
    return BUILDER_FAIL(reader->builder, line, "this is not node-link JSON: it has no %s",
                        outline->nodes.at ? "\"links\" or \"edges\"" : "\"nodes\"");
  if (!outline->says_direction && !reader->builder->options.undirected)
    builder_note(reader->builder, 0, "there is no \"directed\", so the edges were read as directed");
  return find_known(reader) && each_item(reader, outline->nodes, read_node) &&
         each_item(reader, outline->edges, read_edge) && each_item(reader, outline->elements, read_element);
}

static bool read_graph(Reader *reader, Walk *walk, bool one_of_many) {
  Builder *builder = reader->builder;
  uint32_t line = walk_point(walk);
  bool read = read_outline(reader, walk);
  if (read && !one_of_many && !walk_ended(walk))
    read = BUILDER_FAIL(builder, walk_point(walk),
                        "text follows the end of the graph; a file of several must end in .jsonl");
  builder->column = 0;
  read = read && read_items(reader, one_of_many ? line : 0) && (!one_of_many || builder_emit(builder));
  for (size_t i = 0; i < 2; i++) json_decref(reader->outline.ends[i]);
  reader->outline = (Outline){0};
  return read;
}

static bool read_file(Builder *builder, Slice bytes, bool many) {
  Reader reader = {.builder = builder, .items.builder = builder};
  Buffer text = {0};
  Offsets mended = {0};
  bool read = builder_decode(builder, bytes, &text);
  if (read) {
    Walk walk = walk_start(&text, &mended, builder);
    read = !walk_ended(&walk) || BUILDER_FAIL(builder, 0, "the file is empty");
    while (read && !walk_ended(&walk)) read = read_graph(&reader, &walk, many);
  }
  json_items_free(&reader.items);
  buffer_free(&reader.id);
  free(mended.items);
  buffer_free(&text);
  return read;
}

bool node_link_read(Builder *builder, Slice bytes) { return read_file(builder, bytes, false); }
bool node_link_read_lines(Builder *builder, Slice bytes) { return read_file(builder, bytes, true); }
