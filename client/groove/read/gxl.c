#include "client/groove/read/gxl.h"

#include "client/files/graphml/xml.h"
#include "proto/base/limits.h"

typedef enum { IN_DOCUMENT, IN_GXL, IN_GRAPH, IN_ITEM, IN_ATTRIBUTE, IN_VALUE, IN_OTHER } Place;

// The handlers run inside the XML parser, so they must not leave by a refusal.
typedef struct {
  Import *import;
  Builder builder;
  Gxl gxl;
  bool undirected;
  GxlItem *item; // that is open
  GxlAttribute attribute;
  uint32_t depth;
  Place places[LIMIT_NESTING + 2];
} Reading;

static const char *kept(Reading *r, const char *text) { return text ? arena_string(&r->import->arena, text) : NULL; }
static Position position_of(const Reading *r, const XmlElement *element) {
  return (Position){r->builder.file, element->line, 1};
}

static bool open_node(Reading *r, const XmlElement *element) {
  const char *id = xml_attribute(element, "id");
  if (!id) return BUILDER_FAIL(&r->builder, element->line, "this <node> has no id");
  import_push(r->import, &r->gxl.nodes, (GxlItem){position_of(r, element), .id = kept(r, id)});
  r->item = &r->gxl.nodes.items[r->gxl.nodes.count - 1];
  return builder_node(&r->builder, builder_id(&r->builder, id, element->line), &(Described){.line = element->line});
}

static bool open_edge(Reading *r, const XmlElement *element) {
  const char *from = xml_attribute(element, "from"), *to = xml_attribute(element, "to");
  if (!from || !to) return BUILDER_FAIL(&r->builder, element->line, "this <edge> needs both `from` and `to`");
  const char *directed = xml_attribute(element, "isdirected");
  import_push(
      r->import, &r->gxl.edges,
      (GxlItem){position_of(r, element), .undirected = directed ? same_text(directed, "false") : r->undirected});
  r->item = &r->gxl.edges.items[r->gxl.edges.count - 1];
  Symbol source = builder_id(&r->builder, from, element->line), target = builder_id(&r->builder, to, element->line);
  return builder_edge(&r->builder, source, target, true, &(Described){.line = element->line});
}

static Place open_graph(Reading *r, const XmlElement *element) {
  r->gxl.has_others = r->gxl.position.line;
  if (r->gxl.has_others) return IN_OTHER;
  const char *mode = xml_attribute(element, "edgemode");
  r->undirected = same_text(mode, "undirected") || same_text(mode, "defaultundirected");
  r->gxl.position = position_of(r, element);
  r->gxl.role = kept(r, xml_attribute(element, "role"));
  return IN_GRAPH;
}

static ValueType gxl_type(const char *name) {
  static const char *const names[] = {
      [VALUE_BOOLEAN] = "bool", [VALUE_INTEGER] = "int", [VALUE_FLOAT] = "float", [VALUE_STRING] = "string"};
  ValueType type = VALUE_STRING;
  while (type != VALUE_NULL && !same_text(name, names[type])) type--;
  return type;
}

static bool on_open(void *context, const XmlElement *element, const char *text) {
  (void)text;
  Reading *r = context;
  const char *name = element->name;
  Place around = r->places[r->depth], *place = &r->places[++r->depth];
  bool in_graph = around == IN_GRAPH || around == IN_ITEM;
  *place = IN_OTHER;
  if (around == IN_DOCUMENT) {
    *place = IN_GXL;
    return same_text(name, "gxl") ||
           BUILDER_FAIL(&r->builder, element->line, "this is not GXL: it starts with <%s>, not <gxl>", name);
  }
  if (around == IN_GRAPH && (same_text(name, "node") || same_text(name, "edge"))) {
    *place = IN_ITEM;
    return (*name == 'n' ? open_node : open_edge)(r, element);
  }
  if (in_graph && (same_text(name, "rel") || same_text(name, "graph")))
    return BUILDER_FAIL(&r->builder, element->line, "hyperedges and graphs inside graphs cannot be read");
  if (around == IN_GXL && same_text(name, "graph")) {
    *place = open_graph(r, element);
  } else if (in_graph && same_text(name, "attr") && xml_attribute(element, "name")) {
    *place = IN_ATTRIBUTE;
    r->attribute = (GxlAttribute){kept(r, xml_attribute(element, "name")), .text = ""};
  } else if (around == IN_ITEM && same_text(name, "type")) {
    const char *link = xml_attribute(element, "xlink:href"), *mark = link ? strrchr(link, '#') : NULL;
    r->item->type = kept(r, mark ? mark + 1 : link);
  } else if (around == IN_ATTRIBUTE) {
    *place = IN_VALUE;
    r->attribute.type = gxl_type(name);
  }
  return true;
}

static bool on_close(void *context, const char *text) {
  Reading *r = context;
  Place place = r->places[r->depth--];
  if (place == IN_VALUE) r->attribute.text = kept(r, text);
  if (place != IN_ATTRIBUTE || same_text(r->attribute.name, "layout")) return true;
  if (r->places[r->depth] == IN_GRAPH)
    import_push(r->import, &r->gxl.attributes, r->attribute);
  else if (same_text(r->attribute.name, "label") && r->attribute.type != VALUE_NULL)
    r->item->label = r->attribute.text;
  else
    import_push(r->import, &r->item->attributes, r->attribute);
  return true;
}

Gxl gxl_parse(Import *import, const char *file, Slice bytes) {
  Graph bare = {0}; // for the builder to join the edges to their nodes
  Reading r = {import, .builder = builder_start(file, import->names, &bare, import->error)};
  bool read = xml_read(&r.builder, bytes, (XmlHandlers){on_open, on_close, &r}) &&
              (r.gxl.position.line || BUILDER_FAIL(&r.builder, 0, "there is no <graph> in this file"));
  read = builder_finish(&r.builder, read, import->notes);
  for (size_t i = 0; read && i < r.gxl.edges.count; i++) {
    r.gxl.edges.items[i].source = bare.edges[i].source;
    r.gxl.edges.items[i].target = bare.edges[i].target;
  }
  graph_free(&bare);
  if (!read) import_give_up(import);
  return r.gxl;
}

const char *gxl_property(const Gxl *gxl, const char *name) {
  for (size_t i = gxl->attributes.count; i--;)
    if (same_text(gxl->attributes.items[i].name, name))
      return *gxl->attributes.items[i].text ? gxl->attributes.items[i].text : NULL;
  return NULL;
}
