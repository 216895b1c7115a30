#include "client/files/graph6/graph6.h"

#include "client/files/csv/rows.h"
#include "proto/base/text.h"

#include <inttypes.h>

typedef struct {
  Builder *builder;
  uint32_t line;
  KindId bare;
  const char *text;
  uint64_t at, end; // in bits
} Line;

static uint64_t take_bits(Line *line, unsigned count) {
  uint64_t bits = 0;
  for (; count--; line->at++)
    bits = bits << 1 | ((uint64_t)(line->text[line->at / 6] - GRAPH6_ZERO) >> (5 - line->at % 6) & 1);
  return bits;
}

// The number of nodes has 6 bits; or 18 after one full character; or 36 after two.
static bool read_nodes(Line *line) {
  unsigned full = 0;
  while (full < 2 && line->text[full] == GRAPH6_FULL) full++;
  unsigned width = full ? 18 * full : 6;
  line->at = 6 * (uint64_t)full;
  if (line->at + width > line->end)
    return BUILDER_FAIL(line->builder, line->line, "this line ends inside its number of nodes");
  uint64_t count = take_bits(line, width);
  if (!builder_has_room(line->builder, count, line->line)) return false;
  while (count--) graph_add_node(line->builder->graph, line->bare);
  return true;
}

static bool add_edge(Line *line, uint32_t source, uint32_t target, bool directed) {
  Builder *builder = line->builder;
  bool doubled = !directed && source != target;
  if (!builder_has_room(builder, 1U + doubled, line->line)) return false;
  uint32_t edge = graph_add_edge(builder->graph, source, target, line->bare);
  if (doubled) graph_add_edge(builder->graph, target, source, line->bare);
  if (directed && builder->options.undirected) vector_push(&builder->one_way, edge);
  return true;
}

// digraph6 has the whole matrix by rows, and graph6 what is above the diagonal by columns.
static bool read_matrix(Line *line, bool directed) {
  uint64_t count = line->builder->graph->node_count, bits = directed ? count * count : count * (count - 1) / 2;
  if ((line->end - line->at) / 6 != (bits + 5) / 6)
    return BUILDER_FAIL(line->builder, line->line,
                        "a graph of %" PRIu64 " nodes needs %" PRIu64
                        " characters for its edges, but this line has %" PRIu64,
                        count, (bits + 5) / 6, (line->end - line->at) / 6);
  for (uint32_t outer = 0; outer < count; outer++)
    for (uint32_t inner = 0; inner < (directed ? count : outer); inner++)
      if (take_bits(line, 1) && !add_edge(line, directed ? outer : inner, directed ? inner : outer, directed))
        return false;
  return true;
}

// Each entry is a bit that moves on to the next node, and a number: a later node to jump to, or a neighbour.
static bool read_sparse(Line *line) {
  uint32_t count = line->builder->graph->node_count;
  unsigned width = sparse6_width(count);
  for (uint64_t node = 0; line->at + 1 + width <= line->end;) {
    node += take_bits(line, 1);
    uint64_t other = take_bits(line, width);
    if (other > node)
      node = other;
    else if (node < count && !add_edge(line, (uint32_t)other, (uint32_t)node, false))
      return false;
  }
  return true;
}

static bool read_line(Line *line, const char *start, const char *at, const char *end) {
  char mark = *at;
  if (mark == ';')
    return BUILDER_FAIL(line->builder, line->line, "this is incremental sparse6; convert it with nauty's `copyg -s`");
  line->text = at + (mark == ':' || mark == '&');
  for (at = line->text; at < end; at++) {
    if (*at >= GRAPH6_ZERO && *at <= GRAPH6_FULL) continue;
    line->builder->column = (uint32_t)(at - start) + 1;
    return BUILDER_FAIL(line->builder, line->line, "this is no character of graph6, which has only those from ? to ~");
  }
  line->end = 6 * (uint64_t)(end - line->text);
  return read_nodes(line) && (mark == ':' ? read_sparse(line) : read_matrix(line, mark == '&')) &&
         builder_emit(line->builder);
}

bool graph6_read(Builder *builder, Slice bytes) {
  static const char *const HEADERS[] = {">>graph6<<", ">>sparse6<<", ">>digraph6<<", "\ufeff"};
  Buffer text = {0};
  Line line = {builder, .bare = kinds_intern(builder->kinds, NO_LABEL, NULL, 0)};
  builder->joined = true;
  bool read = builder_decode(builder, bytes, &text);
  for (RowPlace place = {buffer_string(&text), 1}; read && *place.at; place = line_after(place)) {
    const char *at = place.at + strspn(place.at, " \t"), *end = at + strcspn(at, "\r\n");
    for (size_t i = COUNT_OF(HEADERS); i--;) at += text_starts_with(at, HEADERS[i]) ? strlen(HEADERS[i]) : 0;
    while (end > at && (end[-1] == ' ' || end[-1] == '\t')) end--;
    if (at == end) continue;
    // nauty's programs report so on standard error, which ends up in files.
    if (text_starts_with(at, ">A ") || text_starts_with(at, ">Z ") || *at == '#') {
      builder_note(builder, place.line, "a comment was left out");
      continue;
    }
    line.line = place.line;
    read = read_line(&line, place.at, at, end);
  }
  buffer_free(&text);
  return read && (line.line || BUILDER_FAIL(builder, 0, "the file is empty"));
}
