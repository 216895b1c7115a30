#include "tests/unit/client/reading.h"

#include "tests/unit/unit.h"

static void write_kind(Buffer *out, const Kinds *kinds, KindId id) {
  const Kind *kind = kinds_get(kinds, id);
  buffer_printf(out, "(%s", kind->label == NO_LABEL ? "" : kinds_text(kinds, kind->label));
  for (uint32_t i = 0; i < kind->attribute_count; i++) {
    buffer_printf(out, "%s%s=", i || kind->label != NO_LABEL ? " " : "", kinds_text(kinds, kind->attributes[i].key));
    value_literal(out, kind->attributes[i].value);
  }
  buffer_print(out, ") ");
}

void check_reading(Reading expected, bool read, Kinds *kinds, Graph *graph, Buffer *notes, const Error *error) {
  Buffer text = {0};
  for (uint32_t i = 0; i < graph->node_count; i++) write_kind(&text, kinds, graph->nodes[i]);
  for (uint32_t i = 0; i < graph->edge_count; i++) {
    buffer_printf(&text, "%u>%u", graph->edges[i].source, graph->edges[i].target);
    write_kind(&text, kinds, graph->edges[i].kind);
  }
  text.size -= text.size > 0;
  if (!read) buffer_printf(notes, "%u: %s", error->line, error->message);
  bool graph_right = expected.graph ? read && strcmp(buffer_string(&text), expected.graph) == 0
                                    : !read && error->status == STATUS_INVALID;
  bool said_right = expected.said ? strstr(buffer_string(notes), expected.said) != NULL : notes->size == 0;
  if (!graph_right || !said_right)
    fail_msg("%s\ngave: %s\nsaid: %s", expected.text, buffer_string(&text), buffer_string(notes));
  buffer_free(&text);
  buffer_free(notes);
  graph_free(graph);
  kinds_destroy(kinds);
}

void check_readings(bool (*read)(Builder *builder, Slice bytes), const Reading *readings, size_t count) {
  for (size_t i = 0; i < count; i++) {
    Kinds *kinds = kinds_new();
    Graph graph = {0};
    Buffer notes = {0};
    Error error;
    Builder builder = builder_start("file", kinds, &graph, &error);
    bool ok = builder_finish(&builder, read(&builder, slice_of_string(readings[i].text)), &notes);
    check_reading(readings[i], ok, kinds, &graph, &notes, &error);
  }
}
