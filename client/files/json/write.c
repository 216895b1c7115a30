#include "client/files/json/node_link.h"

#include "client/files/reserved.h"

const char *const NODE_LINK_NODE_NAMES[] = {"id", "label", NULL};
const char *const NODE_LINK_EDGE_NAMES[] = {"source", "target", "key", "label", NULL};

static void write_value(Buffer *out, Value value) {
  json_t *json = value_json(value);
  json_text(out, json);
  json_decref(json);
}

static void write_member(Buffer *out, const char *name, Value value) {
  buffer_print(out, ", ");
  write_value(out, value_string(name));
  buffer_print(out, ": ");
  write_value(out, value);
}

static void finish_item(Buffer *out, const Kinds *kinds, KindId id, const char *const *reserved, Buffer *scratch) {
  const Kind *kind = kinds_get(kinds, id);
  if (kind->label != NO_LABEL) write_member(out, "label", value_string(kinds_text(kinds, kind->label)));
  for (uint32_t i = 0; i < kind->attribute_count; i++) {
    Attribute attribute = kind->attributes[i];
    write_member(out, reserved_escape(kinds_text(kinds, attribute.key), reserved, scratch), attribute.value);
  }
  buffer_byte(out, '}');
}

// `gap` goes before each part, and `indent` before each item.
static void write_graph(const Outgoing *outgoing, const char *gap, const char *indent, Buffer *out) {
  const Graph *graph = outgoing->graph;
  Buffer scratch = {0};
  buffer_printf(out, "{\"directed\": true, \"multigraph\": true, \"graph\": {},%s\"nodes\": [", gap);
  for (uint32_t i = 0; i < graph->node_count; i++) {
    buffer_printf(out, "%s%s{\"id\": ", i ? "," : "", indent);
    write_value(out, outgoing_id_value(outgoing, i));
    finish_item(out, outgoing->kinds, graph->nodes[i], NODE_LINK_NODE_NAMES, &scratch);
  }
  buffer_printf(out, "%s],%s\"links\": [", gap, gap);
  for (uint32_t i = 0; i < graph->edge_count; i++) {
    Edge edge = graph->edges[i];
    buffer_printf(out, "%s%s{\"source\": ", i ? "," : "", indent);
    write_value(out, outgoing_id_value(outgoing, edge.source));
    write_member(out, "target", outgoing_id_value(outgoing, edge.target));
    finish_item(out, outgoing->kinds, edge.kind, NODE_LINK_EDGE_NAMES, &scratch);
  }
  buffer_printf(out, "%s]}\n", gap);
  buffer_free(&scratch);
}

bool node_link_write(const Outgoing *outgoing, Buffer *out, Error *error) {
  (void)error;
  write_graph(outgoing, "\n", "\n  ", out);
  return true;
}

bool node_link_write_line(const Outgoing *outgoing, Buffer *out, Error *error) {
  (void)error;
  write_graph(outgoing, "", "", out);
  return true;
}
