#include "client/files/dot.h"

#include "proto/base/text.h"

// Graphviz refuses a quoted run of more than 16,384 bytes, but joins runs with +.
enum { RUN_BYTES = 8000 };

static void write_quoted(Buffer *out, Slice text) {
  buffer_byte(out, '"');
  size_t run_start = out->size;
  for (size_t i = 0; i < text.size; i++) {
    uint8_t byte = text.data[i];
    if (out->size - run_start > RUN_BYTES && (byte & 0xc0) != 0x80) {
      buffer_print(out, "\" + \"");
      run_start = out->size;
    }
    switch (byte) {
    case '"': buffer_print(out, "\\\""); break;
    case '\\': buffer_print(out, "\\\\"); break;
    case '&': buffer_print(out, "&amp;"); break;
    case '\n': buffer_print(out, "\\n"); break;
    default: buffer_byte(out, byte);
    }
  }
  buffer_byte(out, '"');
}

// Attributes go into the label. As DOT attributes, one called "image" or "href" would be obeyed.
static void write_label(Buffer *out, const Kinds *kinds, KindId id, const char *name, Buffer *text) {
  const Kind *kind = kinds_get(kinds, id);
  text->size = 0;
  if (name) text_printable(text, name, false);
  if (name && kind->label != NO_LABEL) buffer_print(text, ": ");
  if (kind->label != NO_LABEL) text_printable(text, kinds_text(kinds, kind->label), false);
  for (uint32_t i = 0; i < kind->attribute_count; i++) {
    if (text->size) buffer_byte(text, '\n');
    text_printable(text, kinds_text(kinds, kind->attributes[i].key), false);
    buffer_print(text, " = ");
    value_literal(text, kind->attributes[i].value);
  }
  buffer_print(out, " [label=");
  write_quoted(out, buffer_slice(text));
  buffer_print(out, "];\n");
}

static void write_id(Buffer *out, const char *before, const Outgoing *outgoing, uint32_t node, Buffer *text) {
  buffer_print(out, before);
  const char *id = outgoing_id(outgoing, node, "n", text);
  if (outgoing->ids)
    write_quoted(out, slice_of_string(id));
  else
    buffer_print(out, id);
}

bool dot_file_write(const Outgoing *outgoing, Buffer *out, Error *error) {
  (void)error;
  const Graph *graph = outgoing->graph;
  const Kinds *kinds = outgoing->kinds;
  Buffer text = {0}, name = {0};
  buffer_print(out, "digraph {\n  node [shape=box, style=rounded];\n");
  for (uint32_t i = 0; i < graph->node_count; i++) {
    write_id(out, "  ", outgoing, i, &text);
    write_label(out, kinds, graph->nodes[i], outgoing->ids ? outgoing_id(outgoing, i, "", &name) : NULL, &text);
  }
  for (uint32_t i = 0; i < graph->edge_count; i++) {
    write_id(out, "  ", outgoing, graph->edges[i].source, &text);
    write_id(out, " -> ", outgoing, graph->edges[i].target, &text);
    write_label(out, kinds, graph->edges[i].kind, NULL, &text);
  }
  buffer_print(out, "}\n");
  buffer_free(&text);
  buffer_free(&name);
  return true;
}
