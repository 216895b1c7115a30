#include "client/files/outgoing.h"

#include "proto/base/text.h"

#include <inttypes.h>
#include <stdlib.h>

const char *outgoing_id(const Outgoing *outgoing, uint32_t node, const char *prefix, Buffer *scratch) {
  scratch->size = 0;
  if (outgoing->ids)
    value_text(scratch, outgoing->ids[node]);
  else
    buffer_printf(scratch, "%s%" PRIu32, prefix, node);
  return buffer_string(scratch);
}

void outgoing_note(const Outgoing *outgoing, const char *format, ...) {
  Buffer text = {0}, line = {0};
  buffer_printf(&text, "%s: note: ", outgoing->pattern);
  va_list arguments;
  va_start(arguments, format);
  buffer_vprintf(&text, format, arguments);
  va_end(arguments);
  text_printable(&line, buffer_string(&text), false);
  buffer_byte(&line, '\n');
  if (!strstr(buffer_string(outgoing->notes), buffer_string(&line)))
    buffer_append(outgoing->notes, line.data, line.size);
  buffer_free(&text);
  buffer_free(&line);
}

bool outgoing_take_ids(const Graph *graph, Kinds *kinds, const char *key, Graph *rest, Value *ids, Error *error) {
  Symbol symbol = kinds_symbol(kinds, key);
  VECTOR(Attribute) others = {0};
  IdMap owners = {0}; // from an id's text to its node, plus 1
  Buffer text = {0};
  bool sound = true;
  graph_copy(rest, graph);
  for (uint32_t node = 0; sound && node < graph->node_count; node++) {
    const Kind *kind = kinds_get(kinds, graph->nodes[node]);
    ids[node] = kind_attribute(kind, symbol);
    text.size = others.count = 0;
    if (ids[node].type != VALUE_NULL) value_text(&text, ids[node]);
    uint64_t *owner = id_map_insert(&owners, kinds_symbol(kinds, buffer_string(&text)));
    if (!text.size)
      sound = FAIL(error, STATUS_INVALID, "the node n%" PRIu32 " has no '%.80s' to be its id", node, key);
    else if (*owner)
      sound = FAIL(error, STATUS_INVALID, "the nodes n%" PRIu64 " and n%" PRIu32 " would both have the id '%.80s'",
                   *owner - 1, node, buffer_string(&text));
    *owner = node + 1;
    for (uint32_t i = 0; i < kind->attribute_count; i++)
      if (kind->attributes[i].key != symbol) vector_push(&others, kind->attributes[i]);
    rest->nodes[node] = kinds_intern(kinds, kind->label, others.items, others.count);
  }
  free(others.items);
  id_map_free(&owners);
  buffer_free(&text);
  return sound;
}
