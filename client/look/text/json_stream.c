#include "client/look/text/json_stream.h"

#include "client/system/streams.h"

#include <inttypes.h>
#include <stdlib.h>

enum { DRAIN_BYTES = 1 << 16 };

static void write_out(JsonStream *stream) { stream_drain(stream->file, &stream->text); }

static bool all_written(const JsonStream *stream, Error *error) {
  if (!ferror(stream->file)) return true;
  return stream->file == stdout ? output_flush(error) : FAIL(error, STATUS_UNAVAILABLE, "cannot write the graphs");
}

bool json_stream_drain(JsonStream *stream, Error *error) {
  if (stream->text.size >= DRAIN_BYTES) write_out(stream);
  return all_written(stream, error);
}

bool json_stream_finish(JsonStream *stream, bool complete, Error *error) {
  if (complete) write_out(stream);
  buffer_free(&stream->text);
  free(stream->tails.items);
  arena_free(&stream->arena);
  return complete && all_written(stream, error);
}

void json_stream_value(JsonStream *stream, json_t *value) {
  json_text(&stream->text, value);
  json_decref(value);
}

void json_stream_open(JsonStream *stream, json_t *object) {
  json_stream_value(stream, object);
  stream->text.size--;
}

static Slice make_tail(JsonStream *stream, const Kinds *kinds, KindId kind) {
  json_t *item = graph_node_json(&(Graph){.nodes = &kind, .node_count = 1}, kinds, 0);
  json_object_del(item, "id");
  Buffer text = {0};
  json_text(&text, item);
  json_decref(item);
  Slice tail = slice_copy(&stream->arena, (Slice){text.data + 1, text.size - 1});
  buffer_free(&text);
  return tail;
}

static void write_tail(JsonStream *stream, const Kinds *kinds, KindId kind) {
  while (stream->tails.count <= kind) vector_push(&stream->tails, (Slice){0});
  Slice *tail = &stream->tails.items[kind];
  if (!tail->size) *tail = make_tail(stream, kinds, kind);
  buffer_append(&stream->text, tail->data, tail->size);
  if (stream->text.size >= DRAIN_BYTES) write_out(stream);
}

// `start`, the number, and a comma. printf would take most of the time.
static inline void write_number(Buffer *out, const char *start, uint32_t number) {
  char digits[12] = {[10] = ',', [11] = ' '};
  size_t first = 10;
  do digits[--first] = (char)('0' + number % 10);
  while (number /= 10);
  buffer_append(out, start, strlen(start));
  buffer_append(out, digits + first, sizeof digits - first);
}

static void write_items(JsonStream *stream, const Graph *graph, const Kinds *kinds) {
  Buffer *out = &stream->text;
  buffer_print(out, "\"nodes\": [");
  for (uint32_t n = 0; n < graph->node_count; n++) {
    write_number(out, n ? ", {\"id\": " : "{\"id\": ", n);
    write_tail(stream, kinds, graph->nodes[n]);
  }
  buffer_print(out, "], \"edges\": [");
  for (uint32_t e = 0; e < graph->edge_count; e++) {
    write_number(out, e ? ", {\"src\": " : "{\"src\": ", graph->edges[e].source);
    write_number(out, "\"tar\": ", graph->edges[e].target);
    write_tail(stream, kinds, graph->edges[e].kind);
  }
  buffer_byte(out, ']');
}

bool json_stream_members(JsonStream *stream, Archive *archive, const Element *element, uint64_t position,
                         uint64_t count, bool identified, Error *error) {
  Members members = members_from(element, position);
  buffer_byte(&stream->text, '[');
  for (uint64_t i = 0; i < count && position + i < element->size; i++) {
    GraphId id = members_next(&members);
    const Graph *graph = archive_graph(archive, id, error);
    if (!graph) return false;
    buffer_print(&stream->text, i ? ", {" : "{");
    if (identified)
      buffer_printf(&stream->text, "\"member\": %" PRIu64 ", \"graph\": %" PRIu64 ", ", position + i + 1, id);
    write_items(stream, graph, archive_kinds(archive));
    buffer_byte(&stream->text, '}');
    if (!json_stream_drain(stream, error)) return false;
  }
  buffer_byte(&stream->text, ']');
  return true;
}
