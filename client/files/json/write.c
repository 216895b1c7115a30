#include "client/files/json/node_link.h"

#include "client/files/reserved.h"

#include <inttypes.h>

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

bool node_link_write(const Graph *graph, const Kinds *kinds, Buffer *out, Error *error) {
  (void)error;
  Buffer scratch = {0};
  buffer_print(out, "{\"directed\": true, \"multigraph\": true, \"graph\": {},\n\"nodes\": [");
  for (uint32_t i = 0; i < graph->node_count; i++) {
    buffer_printf(out, "%s\n  {\"id\": %" PRIu32, i ? "," : "", i);
    finish_item(out, kinds, graph->nodes[i], NODE_LINK_NODE_NAMES, &scratch);
  }
  buffer_print(out, "\n],\n\"links\": [");
  for (uint32_t i = 0; i < graph->edge_count; i++) {
    Edge edge = graph->edges[i];
    buffer_printf(out, "%s\n  {\"source\": %" PRIu32 ", \"target\": %" PRIu32, i ? "," : "", edge.source, edge.target);
    finish_item(out, kinds, edge.kind, NODE_LINK_EDGE_NAMES, &scratch);
  }
  buffer_print(out, "\n]}\n");
  buffer_free(&scratch);
  return true;
}
