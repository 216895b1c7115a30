#include "client/files/graphml/graphml.h"

#include "client/files/reserved.h"
#include "proto/base/text.h"

#include <inttypes.h>

const char *const GRAPHML_NAMES[] = {"label", "labels", "labelV", "labelE", "Edge Label", "Edge Id", NULL};

typedef struct {
  const Kinds *kinds;
  Buffer *out;
  IdMap keys; // from key_code to the key's number, from 1
  Buffer scratch;
  bool edges_need_ids;
  uint32_t unwritable; // a character that XML has no spelling for, or 0
} Writer;

static void write_text(Writer *writer, const char *text) {
  Slice rest = slice_of_string(text);
  uint32_t c;
  for (size_t size; (size = utf8_read(rest, &c)); rest = (Slice){rest.data + size, rest.size - size}) {
    if (c == '&')
      buffer_print(writer->out, "&amp;");
    else if (c == '<')
      buffer_print(writer->out, "&lt;");
    else if (c == '>')
      buffer_print(writer->out, "&gt;");
    else if (c == '"')
      buffer_print(writer->out, "&quot;");
    else if (c == '\t' || c == '\n' || c == '\r' || (c >= 0x7f && c < 0xa0))
      buffer_printf(writer->out, "&#%u;", c);
    else if (c < 0x20 || c == 0xfffe || c == 0xffff)
      writer->unwritable = c;
    else
      buffer_append(writer->out, rest.data, size);
  }
}

// A key has one type, so an attribute with values of several types has a key for each. The label's is NO_LABEL.
static uint64_t key_code(Domain domain, Attribute attribute) {
  return (uint64_t)attribute.key << 8 | (uint64_t)domain << 4 | attribute.value.type;
}

static void declare_key(Writer *writer, Domain domain, Attribute attribute) {
  static const char *const TYPES[] = {
      [VALUE_BOOLEAN] = "boolean", [VALUE_INTEGER] = "long", [VALUE_FLOAT] = "double", [VALUE_STRING] = "string"};
  uint64_t *number = id_map_insert(&writer->keys, key_code(domain, attribute));
  if (*number) return;
  *number = writer->keys.count;
  const char *key = kinds_text(writer->kinds, attribute.key);
  // Without ids, NetworkX merges parallel edges whose "key" is equal.
  writer->edges_need_ids |= domain == DOMAIN_EDGE && key && strcmp(key, "key") == 0;
  buffer_printf(writer->out, "  <key id=\"d%" PRIu64 "\" for=\"%s\" attr.name=\"", *number,
                domain == DOMAIN_NODE ? "node" : "edge");
  write_text(writer, key ? reserved_escape(key, GRAPHML_NAMES, &writer->scratch) : "label");
  buffer_printf(writer->out, "\" attr.type=\"%s\"/>\n", TYPES[attribute.value.type]);
}

static void write_data(Writer *writer, Domain domain, Attribute attribute) {
  buffer_printf(writer->out, "<data key=\"d%" PRIu64 "\">", *id_map_find(&writer->keys, key_code(domain, attribute)));
  if (attribute.value.type == VALUE_STRING)
    write_text(writer, attribute.value.string);
  else
    value_text(writer->out, attribute.value);
  buffer_print(writer->out, "</data>");
}

static void each_datum(Writer *writer, Domain domain, KindId id, void (*visit)(Writer *, Domain, Attribute)) {
  const Kind *kind = kinds_get(writer->kinds, id);
  if (kind->label != NO_LABEL)
    visit(writer, domain, (Attribute){NO_LABEL, value_string(kinds_text(writer->kinds, kind->label))});
  for (uint32_t i = 0; i < kind->attribute_count; i++) visit(writer, domain, kind->attributes[i]);
}

static void write_id(Writer *writer, const Outgoing *outgoing, const char *name, uint32_t node) {
  buffer_printf(writer->out, " %s=\"", name);
  write_text(writer, outgoing_id(outgoing, node, "n", &writer->scratch));
  buffer_byte(writer->out, '"');
}

bool graphml_write(const Outgoing *outgoing, Buffer *out, Error *error) {
  const Graph *graph = outgoing->graph;
  Writer writer = {.kinds = outgoing->kinds, .out = out};
  buffer_print(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                    "<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n");
  for (uint32_t i = 0; i < graph->node_count; i++) each_datum(&writer, DOMAIN_NODE, graph->nodes[i], declare_key);
  for (uint32_t i = 0; i < graph->edge_count; i++) each_datum(&writer, DOMAIN_EDGE, graph->edges[i].kind, declare_key);
  buffer_print(out, "  <graph edgedefault=\"directed\">\n");
  for (uint32_t i = 0; i < graph->node_count; i++) {
    buffer_print(out, "    <node");
    write_id(&writer, outgoing, "id", i);
    buffer_byte(out, '>');
    each_datum(&writer, DOMAIN_NODE, graph->nodes[i], write_data);
    buffer_print(out, "</node>\n");
  }
  for (uint32_t i = 0; i < graph->edge_count; i++) {
    Edge edge = graph->edges[i];
    buffer_print(out, "    <edge");
    if (writer.edges_need_ids) buffer_printf(out, " id=\"e%" PRIu32 "\"", i);
    write_id(&writer, outgoing, "source", edge.source);
    write_id(&writer, outgoing, "target", edge.target);
    buffer_byte(out, '>');
    each_datum(&writer, DOMAIN_EDGE, edge.kind, write_data);
    buffer_print(out, "</edge>\n");
  }
  buffer_print(out, "  </graph>\n</graphml>\n");
  id_map_free(&writer.keys);
  buffer_free(&writer.scratch);
  return !writer.unwritable ||
         FAIL(error, STATUS_INVALID, "the graph holds the character U+%04" PRIX32 ", which XML cannot; write .json",
              writer.unwritable);
}
