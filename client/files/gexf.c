// GEXF declares its attributes much as GraphML does its keys, so the two share what gives them types and defaults.
#include "client/files/gexf.h"

#include "client/files/graphml/keys.h"
#include "client/files/graphml/xml.h"
#include "client/files/reserved.h"
#include "client/files/types.h"

#include <stdlib.h>

typedef enum { IN_DOCUMENT, IN_GRAPH, IN_ATTRIBUTE, IN_DEFAULT, IN_ITEM, IN_SKIPPED } Place;

// An element that is open. A child starts as a copy of its parent.
typedef struct {
  Place place;
  uint32_t line;
  Domain domain; // of the item, or of the attributes that are being declared
  bool directed;
  bool is_item;       // and not an element inside one
  Symbol ends[2];     // a node's id, or an edge's source and target
  size_t first_datum; // of the item
} Frame;

typedef struct {
  Builder *builder;
  DataKeys keys;
  VECTOR(Frame) frames;
  VECTOR(Datum) data; // of the open nodes and edges
  bool has_graph;
} Reader;

static bool among(const XmlElement *element, const char *const *names) { return name_listed(element->name, names); }
#define IS(element, ...) among(element, (const char *const[]){__VA_ARGS__, NULL})

static bool read_direction(Reader *reader, const XmlElement *element, const char *name, Frame *frame) {
  const char *word = xml_attribute(element, name);
  if (!word) return true;
  frame->directed = strcmp(word, "directed") == 0;
  return frame->directed || strcmp(word, "undirected") == 0 || strcmp(word, "mutual") == 0 ||
         BUILDER_FAIL(reader->builder, element->line, "%s is '%.80s', but must be 'directed', 'undirected' or 'mutual'",
                      name, word);
}

// Of a value that changes over time, the last counts. How an item is drawn gives way to its own attributes.
static void add_datum(Reader *reader, const Frame *frame, Datum datum, bool yields) {
  for (size_t i = frame->first_datum; i < reader->data.count; i++) {
    Datum *earlier = &reader->data.items[i];
    if (earlier->name != datum.name || earlier->claim != datum.claim) continue;
    if (!value_identical(earlier->value, datum.value))
      builder_note(reader->builder, frame->line, "'%.80s' has several values, of which the %s was kept",
                   kinds_text(reader->builder->kinds, datum.name), yields ? "first" : "last");
    if (!yields) *earlier = datum;
    return;
  }
  vector_push(&reader->data, datum);
}

// Keeps an attribute of the XML element, if it has it, under `key`.
static bool add_own(Reader *reader, const XmlElement *element, const Frame *frame, const char *name, const char *key,
                    ValueType type) {
  const char *text = xml_attribute(element, name);
  if (!text || !*text) return true;
  DataKey declared = {.datum.name = kinds_symbol(reader->builder->kinds, key), .type = type};
  Datum datum;
  if (!datum_read(&reader->keys, &declared, text, element->line, &datum)) return false;
  add_datum(reader, frame, datum, true);
  return true;
}

static bool add_all_own(Reader *reader, const XmlElement *element, const Frame *frame, const char *const *names,
                        ValueType type) {
  for (; *names; names++)
    if (!add_own(reader, element, frame, *names, *names, type)) return false;
  return true;
}

static bool open_item(Reader *reader, const XmlElement *element, Frame *frame) {
  static const char *const ENDS[][2] = {[DOMAIN_NODE] = {"id"}, [DOMAIN_EDGE] = {"source", "target"}};
  if (frame->place == IN_ITEM)
    builder_note(reader->builder, element->line, "a nested node or edge was moved to the top level");
  frame->place = IN_ITEM;
  frame->is_item = true;
  frame->domain = IS(element, "node") ? DOMAIN_NODE : DOMAIN_EDGE;
  frame->first_datum = reader->data.count;
  for (size_t i = 0; i < 2 && ENDS[frame->domain][i]; i++) {
    const char *name = ENDS[frame->domain][i], *id = xml_attribute(element, name);
    if (!id) return BUILDER_FAIL(reader->builder, element->line, "this %s has no %s", element->name, name);
    frame->ends[i] = builder_id(reader->builder, id, element->line);
  }
  const char *label = xml_attribute(element, "label");
  if (label && *label) vector_push(&reader->data, datum_of_text(&reader->keys, "label", CLAIM_DATABASE, label));
  return add_all_own(reader, element, frame, (const char *const[]){"kind", "pid", "start", "end", "timestamp", NULL},
                     VALUE_STRING) &&
         add_own(reader, element, frame, "weight", "weight", VALUE_FLOAT) &&
         (frame->domain == DOMAIN_NODE || read_direction(reader, element, "type", frame));
}

static bool open_attribute(Reader *reader, const XmlElement *element, Frame *frame) {
  const char *type = xml_attribute(element, "type"), *title = xml_attribute(element, "title");
  if (type && type_named(type) == VALUE_NULL) type = strcmp(type, "bigdecimal") == 0 ? "double" : "string";
  frame->place = IN_ATTRIBUTE;
  // NetworkX keeps the ids of a multigraph's edges so.
  if (title && strcmp(title, "networkx_key") == 0) title = "Edge Id";
  KeyElement key = {xml_attribute(element, "id"), frame->domain == DOMAIN_NODE ? "node" : "edge", title, type, false};
  return data_keys_declare(&reader->keys, &key, element->line);
}

static bool open_value(Reader *reader, const XmlElement *element, const Frame *frame) {
  const char *id = xml_attribute(element, "for"), *text = xml_attribute(element, "value");
  if (!id) id = xml_attribute(element, "id"); // before version 1.1
  if (!id || !text) return BUILDER_FAIL(reader->builder, element->line, "an attvalue needs 'for' and 'value'");
  Datum datum;
  if (!datum_read(&reader->keys, data_keys_find(&reader->keys, frame->domain, id, element->line), text, element->line,
                  &datum))
    return false;
  add_datum(reader, frame, datum, false);
  return true;
}

static bool open_inner(Reader *reader, const XmlElement *element, Frame *frame) {
  Builder *builder = reader->builder;
  bool in_item = frame->place == IN_ITEM;
  if (frame->place == IN_ATTRIBUTE && IS(element, "default")) {
    frame->place = IN_DEFAULT;
    return true;
  }
  if (IS(element, "graph")) {
    if (reader->has_graph) return BUILDER_FAIL(builder, element->line, "this is a second graph; a file must hold one");
    reader->has_graph = true;
    return read_direction(reader, element, "defaultedgetype", frame);
  }
  if (IS(element, "nodes", "edges", "attvalues")) return true;
  if (IS(element, "node", "edge")) return open_item(reader, element, frame);
  if (!in_item && IS(element, "attributes")) {
    const char *class = xml_attribute(element, "class");
    frame->domain = class && strcmp(class, "edge") == 0 ? DOMAIN_EDGE : DOMAIN_NODE;
    return true;
  }
  if (!in_item && IS(element, "attribute")) return open_attribute(reader, element, frame);
  if (in_item && IS(element, "attvalue")) return open_value(reader, element, frame);
  if (in_item && IS(element, "position"))
    return add_all_own(reader, element, frame, (const char *const[]){"x", "y", "z", NULL}, VALUE_FLOAT);
  if (in_item && IS(element, "color"))
    return add_all_own(reader, element, frame, (const char *const[]){"r", "g", "b", NULL}, VALUE_INTEGER) &&
           add_own(reader, element, frame, "hex", "color", VALUE_STRING);
  if (in_item && IS(element, "size", "thickness"))
    return add_own(reader, element, frame, "value", element->name, VALUE_FLOAT);
  frame->place = IN_SKIPPED;
  if (!IS(element, "meta", "options")) builder_note(builder, element->line, "<%.80s> was left out", element->name);
  return true;
}

static bool on_open(void *context, const XmlElement *element, const char *text) {
  (void)text;
  Reader *reader = context;
  Frame frame = reader->frames.items[reader->frames.count - 1];
  frame.line = element->line;
  frame.is_item = false;
  if (frame.place == IN_DOCUMENT) {
    if (!IS(element, "gexf"))
      return BUILDER_FAIL(reader->builder, element->line, "this is not GEXF: it starts with <%.80s>", element->name);
    frame.place = IN_GRAPH;
  } else if (frame.place == IN_DEFAULT) {
    frame.place = IN_SKIPPED;
  } else if (frame.place != IN_SKIPPED && !open_inner(reader, element, &frame)) {
    return false;
  }
  vector_push(&reader->frames, frame);
  return true;
}

static bool on_close(void *context, const char *text) {
  Reader *reader = context;
  const Frame *frame = &reader->frames.items[--reader->frames.count];
  if (frame->place == IN_DEFAULT) return data_keys_default(&reader->keys, text, frame->line);
  if (!frame->is_item) return true;
  Described item = {.line = frame->line};
  size_t count = reader->data.count - frame->first_datum;
  reader->data.count = frame->first_datum;
  return data_describe(&reader->keys, frame->domain, count ? reader->data.items + frame->first_datum : NULL, count,
                       &item) &&
         (frame->domain == DOMAIN_NODE
              ? builder_node(reader->builder, frame->ends[0], &item)
              : builder_edge(reader->builder, frame->ends[0], frame->ends[1], frame->directed, &item));
}

bool gexf_read(Builder *builder, Slice bytes) {
  Reader reader = {.builder = builder, .keys.builder = builder};
  builder->labels_may_name = true;
  vector_push(&reader.frames, (Frame){.place = IN_DOCUMENT});
  bool read = xml_read(builder, bytes, (XmlHandlers){on_open, on_close, &reader}) &&
              (reader.has_graph || BUILDER_FAIL(builder, 0, "the file has no <graph>"));
  data_keys_free(&reader.keys);
  free(reader.frames.items);
  free(reader.data.items);
  return read;
}
