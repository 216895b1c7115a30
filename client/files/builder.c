#include "client/files/builder.h"

#include "client/files/links.h"
#include "client/files/names.h"
#include "proto/base/limits.h"
#include "proto/base/text.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

Builder builder_start(const char *file, Kinds *kinds, Graph *graph, Error *error) {
  graph->node_count = graph->edge_count = 0;
  return (Builder){.file = file,
                   .kinds = kinds,
                   .graph = graph,
                   .error = error,
                   .most_items = LIMIT_GRAPH_ITEMS,
                   .ids = kinds_new(),
                   .note_texts = kinds_new()};
}

void builder_error(Builder *builder, uint32_t line, const char *format, ...) {
  Buffer message = {0};
  va_list arguments;
  va_start(arguments, format);
  buffer_vprintf(&message, format, arguments);
  va_end(arguments);
  if (line)
    error_set(builder->error, STATUS_INVALID, (Position){builder->file, line, builder->column ? builder->column : 1},
              "%s", buffer_string(&message));
  else
    error_set(builder->error, STATUS_INVALID, (Position){0}, "%s: %s", builder->file, buffer_string(&message));
  buffer_free(&message);
}

void builder_note(Builder *builder, uint32_t line, const char *format, ...) {
  char text[512];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  text_mend(text);
  Symbol symbol = kinds_symbol(builder->note_texts, text);
  while (builder->notes.count <= symbol) vector_push(&builder->notes, (Note){builder->file, line, 0});
  builder->notes.items[symbol].count++;
}

// Western European text has its accented letters among plain ones, while Cyrillic, Greek and East Asian code pages
// give whole words of high bytes. 0 if there is no such word.
static uint32_t line_of_other_script(Slice bytes) {
  enum { WORD_BYTES = 4, FIRST_LETTER = 0xa1 };
  uint32_t line = 1;
  for (size_t i = 0, run = 0; i < bytes.size; i++) {
    line += bytes.data[i] == '\n';
    run = bytes.data[i] >= FIRST_LETTER ? run + 1 : 0;
    if (run == WORD_BYTES) return line;
  }
  return 0;
}

bool builder_decode(Builder *builder, Slice bytes, Buffer *text) {
  const char *encoding;
  if (!text_decode(bytes, builder->file, text, &encoding, builder->error)) return false;
  if (strncmp(encoding, "UTF", 3) == 0) return true;
  uint32_t line = line_of_other_script(bytes);
  if (line) return BUILDER_FAIL(builder, line, "this is neither Unicode nor %s; save the file as UTF-8", encoding);
  builder_note(builder, 0, "not Unicode, so it was read as %s; if letters look wrong, save it as UTF-8", encoding);
  return true;
}

Symbol builder_id(Builder *builder, const char *id, uint32_t line) {
  Symbol symbol = kinds_symbol(builder->ids, id);
  while (builder->uses.count <= symbol) vector_push(&builder->uses, (IdUse){.node = NO_ITEM});
  IdUse *use = &builder->uses.items[symbol];
  if (!use->line) *use = (IdUse){NO_ITEM, line, .column = builder->column};
  return symbol;
}

bool builder_knows(Builder *builder, const char *id) {
  Symbol symbol = kinds_symbol(builder->ids, id);
  return symbol < builder->uses.count && builder->uses.items[symbol].line;
}

bool builder_has_room(Builder *builder, uint64_t more, uint32_t line) {
  return graph_items(builder->graph) + more <= builder->most_items ||
         BUILDER_FAIL(builder, line, "the graph has more than the limit of %" PRIu32 " nodes and edges",
                      builder->most_items);
}

static bool too_long(const char *text) { return text && strlen(text) > LIMIT_STRING_BYTES; }

static bool intern(Builder *builder, const Described *item, KindId *kind) {
  bool refused = too_long(item->label);
  for (size_t i = 0; i < item->attribute_count; i++) {
    Attribute attribute = item->attributes[i];
    refused |= too_long(kinds_text(builder->kinds, attribute.key)) ||
               (attribute.value.type == VALUE_STRING && too_long(attribute.value.string));
  }
  if (refused)
    return BUILDER_FAIL(builder, item->line, "a text is longer than the limit of %d bytes", LIMIT_STRING_BYTES);
  Symbol label = kinds_symbol(builder->kinds, item->label);
  *kind = kinds_intern(builder->kinds, label, item->attributes, item->attribute_count);
  return builder_has_room(builder, 1, item->line);
}

bool builder_node(Builder *builder, Symbol id, const Described *node) {
  IdUse *use = &builder->uses.items[id];
  if (use->node != NO_ITEM)
    return BUILDER_FAIL(builder, node->line, "the node '%.80s' is listed twice, first on line %" PRIu32,
                        kinds_text(builder->ids, id), use->line);
  KindId kind;
  if (!intern(builder, node, &kind)) return false;
  use->node = graph_add_node(builder->graph, kind);
  use->line = node->line;
  return true;
}

bool builder_edge(Builder *builder, Symbol source, Symbol target, bool directed, const Described *edge) {
  KindId kind;
  if (!intern(builder, edge, &kind)) return false;
  uint32_t number = graph_add_edge(builder->graph, source, target, kind);
  if (directed && builder->options.undirected) vector_push(&builder->one_way, number);
  if (directed) return true;
  if (source == target) {
    builder_note(builder, edge->line, "an undirected loop became one directed loop");
    return true;
  }
  builder_note(builder, edge->line, "an undirected edge became two edges, one in each direction");
  if (!builder_has_room(builder, 1, edge->line)) return false;
  graph_add_edge(builder->graph, target, source, kind);
  return true;
}

static bool join_end(Builder *builder, uint32_t *end) {
  const IdUse *use = &builder->uses.items[*end];
  if (use->node == NO_ITEM) {
    builder->column = use->column;
    if (builder->notes_implied)
      builder_note(builder, use->line, "an edge names a node that is not in the node list, so a bare one was made");
    if (!builder->implies_nodes)
      return BUILDER_FAIL(builder, use->line, "an edge names the node '%.80s', which is not among the nodes",
                          kinds_text(builder->ids, *end));
    if (!builder_node(builder, *end, &(Described){.line = use->line})) return false;
  }
  *end = use->node;
  return true;
}

// A list that has every edge in both directions describes its links already.
static bool make_links(Builder *builder) {
  Graph *graph = builder->graph;
  uint32_t *partners = link_partners(graph);
  bool any_paired = false, all_paired = true, fits = true;
  for (size_t i = 0; i < builder->one_way.count; i++) {
    uint32_t edge = builder->one_way.items[i];
    all_paired &= partners[edge] != NO_ITEM;
    any_paired |= partners[edge] != NO_ITEM && partners[edge] != edge;
  }
  free(partners);
  if (any_paired)
    builder_note(builder, 0,
                 all_paired ? "every edge is listed in both directions, so each such pair became one link"
                            : "some edges, but not all, are listed in both directions; such a pair became two links");
  for (size_t i = 0; fits && !all_paired && i < builder->one_way.count; i++) {
    Edge edge = graph->edges[builder->one_way.items[i]];
    if (edge.source != edge.target && (fits = builder_has_room(builder, 1, 0)))
      graph_add_edge(graph, edge.target, edge.source, edge.kind);
  }
  return fits;
}

static bool join(Builder *builder) {
  Graph *graph = builder->graph;
  for (uint32_t i = 0; !builder->joined && i < graph->edge_count; i++)
    if (!join_end(builder, &graph->edges[i].source) || !join_end(builder, &graph->edges[i].target)) return false;
  return !builder->one_way.count || make_links(builder);
}

bool builder_emit(Builder *builder) {
  bool taken = join(builder) && names_settle(builder) &&
               builder->sink.take(builder->sink.context, builder->graph, builder->error);
  builder->graph->node_count = builder->graph->edge_count = 0;
  builder->one_way.count = 0;
  if (builder->uses.count) {
    builder->uses.count = 0;
    kinds_destroy(builder->ids);
    builder->ids = kinds_new();
  }
  return taken;
}

static void tell_notes(const Builder *builder, Buffer *out) {
  for (Symbol symbol = 0; symbol < builder->notes.count; symbol++) {
    Note note = builder->notes.items[symbol];
    if (!note.count) continue;
    text_printable(out, note.file, false);
    if (note.line) buffer_printf(out, ":%" PRIu32, note.line);
    buffer_print(out, ": note: ");
    text_printable(out, kinds_text(builder->note_texts, symbol), false);
    if (note.count > 1) buffer_printf(out, " (%" PRIu64 " times)", note.count);
    buffer_byte(out, '\n');
  }
}

bool builder_finish(Builder *builder, bool read, Buffer *notes) {
  Graph *graph = builder->graph;
  read = read && join(builder);
  if (read)
    tell_notes(builder, notes);
  else
    graph->node_count = graph->edge_count = 0;
  kinds_destroy(builder->ids);
  kinds_destroy(builder->note_texts);
  free(builder->uses.items);
  free(builder->notes.items);
  free(builder->one_way.items);
  return read;
}
