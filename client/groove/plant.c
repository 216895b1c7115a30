#include "client/groove/plant.h"

#include "client/files/graphml/xml.h"
#include "client/files/numeral.h"
#include "client/files/types.h"
#include "client/groove/read/start_graph.h"

typedef struct {
  Builder *builder;
  Slice bytes;
  bool of_groove;
} Planting;

static Symbol id_of(Builder *builder, const char *id, Position position) {
  return builder_id(builder, id, position.line);
}

static Described described_by_kind(const Kinds *kinds, KindId id, Position position) {
  const Kind *kind = kinds_get(kinds, id);
  return (Described){position.line, kinds_text(kinds, kind->label), kind->attributes, kind->attribute_count};
}

static void plant_host_graph(Import *import, Builder *builder, const Gxl *gxl) {
  Alphabet alphabet = {0};
  StartGraph start = start_graph_read(import, gxl, 1, &alphabet);
  alphabet_part_namesakes(import, &alphabet);
  FOR_EACH (const Letter, letter, alphabet.letters) {
    if (letter->is_edge && letter->kind != LETTER_PLAIN)
      builder_note(builder, 0, "`%.80s` has several values or meanings, so it became loops with the label `%.90s`",
                   letter->name, letter->prefixed);
  }
  if (alphabet.types_are_flags) builder_note(builder, 0, "a node has several types, so all types became attributes");
  Graph graph = start_graph_build(import, &start, &alphabet, builder->kinds);
  Symbol *ids = arena_new(&import->arena, graph.node_count, sizeof *ids);
  for (uint32_t i = 0; i < graph.node_count; i++) {
    StartNode node = start.nodes.items[i];
    ids[i] = id_of(builder, node.name ? node.name : node.id, node.position);
    Described described = described_by_kind(builder->kinds, graph.nodes[i], node.position);
    if (!builder_node(builder, ids[i], &described)) import_give_up(import);
  }
  for (const Edge *edge = graph.edges; edge < graph.edges + graph.edge_count; edge++) {
    Described described = described_by_kind(builder->kinds, edge->kind, start.nodes.items[edge->source].position);
    if (!builder_edge(builder, ids[edge->source], ids[edge->target], true, &described)) import_give_up(import);
  }
}

static Value value_of(Import *import, Builder *builder, const GxlItem *item, GxlAttribute attribute) {
  if (attribute.type == VALUE_STRING) return value_string(attribute.text);
  if (attribute.type == VALUE_NULL) {
    builder_note(builder, item->position.line, "`%.80s` is left out, since it is no bool, int, float or string",
                 attribute.name);
    return value_null();
  }
  Slice trimmed = xml_trim(slice_of_string(attribute.text));
  const char *text = arena_text(&import->arena, (const char *)trimmed.data, trimmed.size);
  Numeral numeral = numeral_read(text, MARK_POINT);
  Value value = attribute.type == VALUE_BOOLEAN ? boolean_read(text) : value_as(numeral.value, attribute.type);
  if (value.type == VALUE_NULL || numeral.grouped)
    import_refuse(import, item->position, "`%.80s` should be %s, but is `%.80s`", attribute.name,
                  value_type_name(attribute.type), text);
  return value;
}

static Described described_by_item(Import *import, Builder *builder, const GxlItem *item) {
  const char *label = item->label ? item->label : item->type;
  Attribute *attributes = arena_new(&import->arena, item->attributes.count + 1, sizeof *attributes);
  attributes[0] = (Attribute){kinds_symbol(builder->kinds, "type"),
                              item->label && item->type ? value_string(item->type) : value_null()};
  for (size_t i = 0; i < item->attributes.count; i++)
    attributes[i + 1] = (Attribute){kinds_symbol(builder->kinds, item->attributes.items[i].name),
                                    value_of(import, builder, item, item->attributes.items[i])};
  return (Described){item->position.line, label && *label ? label : NULL, attributes, item->attributes.count + 1};
}

static void plant_plain_graph(Import *import, Builder *builder, const Gxl *gxl) {
  Symbol *ids = arena_new(&import->arena, gxl->nodes.count, sizeof *ids);
  for (size_t i = 0; i < gxl->nodes.count; i++) {
    const GxlItem *node = &gxl->nodes.items[i];
    Described described = described_by_item(import, builder, node);
    ids[i] = id_of(builder, node->id, node->position);
    if (!builder_node(builder, ids[i], &described)) import_give_up(import);
  }
  for (size_t i = 0; i < gxl->edges.count; i++) {
    const GxlItem *edge = &gxl->edges.items[i];
    Described described = described_by_item(import, builder, edge);
    if (!builder_edge(builder, ids[edge->source], ids[edge->target], !edge->undirected, &described))
      import_give_up(import);
  }
}

static void plant(Import *import, void *context) {
  const Planting *planting = context;
  Gxl gxl = gxl_parse(import, planting->builder->file, planting->bytes);
  if (gxl.has_others) builder_note(planting->builder, 0, "only the first of the file's graphs is read");
  if (planting->of_groove || same_text(gxl.role, "graph"))
    plant_host_graph(import, planting->builder, &gxl);
  else
    plant_plain_graph(import, planting->builder, &gxl);
}

static bool read_as(Builder *builder, Slice bytes, bool of_groove) {
  Buffer notes = {0};
  bool read = import_run(plant, &(Planting){builder, bytes, of_groove}, &notes, builder->error);
  if (notes.size) builder_note(builder, 0, "this file is not Unicode, so its encoding was guessed");
  buffer_free(&notes);
  return read;
}

bool groove_graph_read(Builder *builder, Slice bytes) { return read_as(builder, bytes, true); }
bool gxl_read(Builder *builder, Slice bytes) { return read_as(builder, bytes, false); }
