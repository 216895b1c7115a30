#include "client/files/graphml/graphml.h"

#include "client/files/graphml/keys.h"
#include "client/files/graphml/xml.h"
#include "client/files/reserved.h"

#include <stdlib.h>

typedef enum {
  IN_DOCUMENT,
  IN_ROOT,
  IN_KEY,
  IN_DEFAULT,
  IN_GRAPH,
  IN_NODE,
  IN_EDGE,
  IN_DATA,
  IN_MARKUP,     // inside a datum that is not plain text, such as yEd's drawing
  IN_DRAWN_TEXT, // a label in that drawing, before its first child
  IN_GRAPH_DATA,
  IN_SKIPPED,
} Place;

// An element that is open. A child starts as a copy of its parent.
typedef struct {
  Place place;
  uint32_t line;
  bool directed;
  Symbol ends[2];     // a node's id, or an edge's source and target
  size_t first_datum; // of the node or edge
  DataKey key;        // of <data>
} Frame;

typedef struct {
  Builder *builder;
  DataKeys keys;
  VECTOR(Frame) frames;
  VECTOR(Datum) data; // of the open nodes and edges
  bool has_graph;
  Buffer trimmed;
} Reader;

static bool is(const XmlElement *element, const char *name) { return strcmp(element->name, name) == 0; }

static bool open_key(Reader *reader, const XmlElement *element, Frame *frame) {
  frame->place = IN_KEY;
  KeyElement key = {xml_attribute(element, "id"), xml_attribute(element, "for"), xml_attribute(element, "attr.name"),
                    xml_attribute(element, "attr.type"),
                    xml_attribute(element, "yfiles.type") || xml_attribute(element, "y:attr.uri")};
  // Neo4j gives the type of a list's members, and the list as JSON text.
  if (xml_attribute(element, "attr.list")) key.type = "string";
  return data_keys_declare(&reader->keys, &key, element->line);
}

// Reads an attribute that is one of two words.
static bool read_direction(Reader *reader, const XmlElement *element, const char *name, const char *const *directed,
                           const char *const *undirected, Frame *frame) {
  const char *word = xml_attribute(element, name);
  if (!word) return true;
  frame->directed = name_listed(word, directed);
  return frame->directed || name_listed(word, undirected) ||
         BUILDER_FAIL(reader->builder, element->line, "%s is '%.80s', but must be '%s' or '%s'", name, word, *directed,
                      *undirected);
}

static bool open_graph(Reader *reader, const XmlElement *element, Frame *frame) {
  Builder *builder = reader->builder;
  if (frame->place != IN_ROOT) {
    builder_note(builder, element->line, "the nodes and edges of a nested graph were moved to the top level");
  } else if (reader->has_graph) {
    return BUILDER_FAIL(builder, element->line, "this is a second graph; a file must hold one");
  } else if (!xml_attribute(element, "edgedefault")) {
    builder_note(builder, element->line, "there is no edgedefault, so edges are directed unless they say otherwise");
  }
  reader->has_graph = true;
  frame->place = IN_GRAPH;
  return read_direction(reader, element, "edgedefault", (const char *const[]){"directed", NULL},
                        (const char *const[]){"undirected", NULL}, frame);
}

static bool read_id(Reader *reader, const XmlElement *element, const char *name, Symbol *id) {
  const char *text = xml_attribute(element, name);
  if (!text) return BUILDER_FAIL(reader->builder, element->line, "this %s has no %s", element->name, name);
  *id = builder_id(reader->builder, text, element->line);
  return true;
}

static bool open_item(Reader *reader, const XmlElement *element, Frame *frame) {
  frame->place = is(element, "node") ? IN_NODE : IN_EDGE;
  frame->first_datum = reader->data.count;
  const char *name = frame->place == IN_NODE ? "labels" : "label", *label = xml_attribute(element, name); // Neo4j
  if (label && *label) vector_push(&reader->data, datum_of_text(&reader->keys, name, CLAIM_DATABASE, label));
  if (frame->place == IN_NODE) return read_id(reader, element, "id", &frame->ends[0]);
  return read_id(reader, element, "source", &frame->ends[0]) && read_id(reader, element, "target", &frame->ends[1]) &&
         read_direction(reader, element, "directed", (const char *const[]){"true", "1", NULL},
                        (const char *const[]){"false", "0", NULL}, frame);
}

static Domain domain_of(const Frame *item) { return item->place == IN_NODE ? DOMAIN_NODE : DOMAIN_EDGE; }

static bool open_data(Reader *reader, const XmlElement *element, Frame *frame) {
  const char *id = xml_attribute(element, "key");
  if (!id) return BUILDER_FAIL(reader->builder, element->line, "this data has no key");
  frame->key = *data_keys_find(&reader->keys, domain_of(frame), id, element->line);
  frame->place = IN_DATA;
  return true;
}

// An item can have several, as a group has one for when it is folded. The first that has any text counts.
static void add_drawn_text(Reader *reader, const Frame *frame, const char *text) {
  Slice trimmed = xml_trim(slice_of_string(text));
  if (!trimmed.size) return;
  for (size_t i = frame->first_datum; i < reader->data.count; i++)
    if (reader->data.items[i].claim == CLAIM_DRAWN) {
      builder_note(reader->builder, frame->line, "a drawn label after the first was left out");
      return;
    }
  reader->trimmed.size = 0;
  buffer_append(&reader->trimmed, trimmed.data, trimmed.size);
  vector_push(&reader->data, datum_of_text(&reader->keys, "caption", CLAIM_DRAWN, buffer_string(&reader->trimmed)));
}

static void open_markup(Reader *reader, const XmlElement *element, const char *text, Frame *parent, Frame *frame) {
  if (parent->place == IN_DRAWN_TEXT) add_drawn_text(reader, parent, text);
  if (parent->place == IN_DATA && parent->key.drawing)
    builder_note(reader->builder, element->line, "a drawing's shape, place and colours were left out");
  else if (parent->place == IN_DATA)
    builder_note(reader->builder, element->line, "'%.80s' holds XML instead of a value, and was left out",
                 kinds_text(reader->builder->kinds, parent->key.datum.name));
  parent->place = frame->place = IN_MARKUP;
  if (!frame->key.drawing) return;
  if (is(element, "NodeLabel") || is(element, "EdgeLabel") || is(element, "Label.Text")) frame->place = IN_DRAWN_TEXT;
  const char *drawn = is(element, "Label") ? xml_attribute(element, "Text") : NULL;
  if (drawn) add_drawn_text(reader, frame, drawn);
}

static bool open_structure(Reader *reader, const XmlElement *element, Frame *frame) {
  Place parent = frame->place;
  bool in_item = parent == IN_NODE || parent == IN_EDGE, outside = parent == IN_ROOT || parent == IN_GRAPH;
  if (in_item && is(element, "data")) return open_data(reader, element, frame);
  if (parent == IN_GRAPH && (is(element, "node") || is(element, "edge"))) return open_item(reader, element, frame);
  if ((in_item || parent == IN_ROOT) && is(element, "graph")) return open_graph(reader, element, frame);
  if (outside && is(element, "key")) return open_key(reader, element, frame);
  if (is(element, "hyperedge") || is(element, "locator"))
    return BUILDER_FAIL(reader->builder, element->line, "a graph with a <%s> cannot be read", element->name);
  if (is(element, "node") || is(element, "edge"))
    return BUILDER_FAIL(reader->builder, element->line, "<%s> must stand directly in a <graph>", element->name);

  if (parent == IN_KEY && is(element, "default")) {
    frame->place = IN_DEFAULT;
  } else if (outside && is(element, "data")) {
    frame->place = IN_GRAPH_DATA;
  } else {
    frame->place = IN_SKIPPED;
    builder_note(reader->builder, element->line, "<%.80s> was left out", element->name);
  }
  return true;
}

static bool on_open(void *context, const XmlElement *element, const char *text) {
  Reader *reader = context;
  Frame *parent = &reader->frames.items[reader->frames.count - 1], frame = *parent;
  frame.line = element->line;
  switch (parent->place) {
  case IN_DOCUMENT:
    if (is(element, "gexf"))
      return BUILDER_FAIL(reader->builder, element->line, "this is GEXF, so its name must end in .gexf");
    if (!is(element, "graphml"))
      return BUILDER_FAIL(reader->builder, element->line, "this is not GraphML: it starts with <%.80s>", element->name);
    frame.place = IN_ROOT;
    break;
  case IN_DATA:
  case IN_MARKUP:
  case IN_DRAWN_TEXT: open_markup(reader, element, text, parent, &frame); break;
  case IN_DEFAULT:
  case IN_GRAPH_DATA:
  case IN_SKIPPED: frame.place = parent->place = IN_SKIPPED; break;
  default:
    if (!open_structure(reader, element, &frame)) return false;
  }
  vector_push(&reader->frames, frame);
  return true;
}

static bool close_item(Reader *reader, const Frame *frame) {
  Described item = {.line = frame->line};
  size_t count = reader->data.count - frame->first_datum;
  reader->data.count = frame->first_datum;
  if (!data_describe(&reader->keys, domain_of(frame), count ? reader->data.items + frame->first_datum : NULL, count,
                     &item))
    return false;
  if (frame->place == IN_NODE) return builder_node(reader->builder, frame->ends[0], &item);
  return builder_edge(reader->builder, frame->ends[0], frame->ends[1], frame->directed, &item);
}

static bool close_data(Reader *reader, const Frame *frame, const char *text) {
  Datum datum;
  if (frame->key.drawing) return true;
  if (!datum_read(&reader->keys, &frame->key, text, frame->line, &datum)) return false;
  vector_push(&reader->data, datum);
  return true;
}

static bool on_close(void *context, const char *text) {
  Reader *reader = context;
  const Frame *frame = &reader->frames.items[--reader->frames.count];
  switch (frame->place) {
  case IN_NODE:
  case IN_EDGE: return close_item(reader, frame);
  case IN_DATA: return close_data(reader, frame, text);
  case IN_DEFAULT: return data_keys_default(&reader->keys, text, frame->line);
  case IN_DRAWN_TEXT: add_drawn_text(reader, frame, text); return true;
  case IN_GRAPH_DATA:
    if (xml_trim(slice_of_string(text)).size)
      builder_note(reader->builder, frame->line, "an attribute of the graph as a whole was left out");
    return true;
  default: return true;
  }
}

bool graphml_read(Builder *builder, Slice bytes) {
  Reader reader = {.builder = builder, .keys.builder = builder};
  vector_push(&reader.frames, (Frame){.place = IN_DOCUMENT, .directed = true});
  bool read = xml_read(builder, bytes, (XmlHandlers){on_open, on_close, &reader}) &&
              (reader.has_graph || BUILDER_FAIL(builder, 0, "the file has no <graph>"));
  data_keys_free(&reader.keys);
  free(reader.frames.items);
  free(reader.data.items);
  buffer_free(&reader.trimmed);
  return read;
}
