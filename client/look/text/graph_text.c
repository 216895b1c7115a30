#include "client/look/text/graph_text.h"

#include "client/look/text/words.h"

#include <inttypes.h>
#include <stdlib.h>

enum { LINE_WIDTH = 100, MOST_NODE_COLUMN = 48, BRIEF_WIDTH = 200 };

// The edges that leave node n are edges[starts[n] .. starts[n + 1]).
typedef struct {
  uint32_t *starts, *edges;
} Outgoing;

static Outgoing sort_by_source(const Graph *graph) {
  Outgoing outgoing = {memory_new((size_t)graph->node_count + 2, sizeof(uint32_t)),
                       memory_new((size_t)graph->edge_count + 1, sizeof(uint32_t))};
  for (uint32_t e = 0; e < graph->edge_count; e++) outgoing.starts[graph->edges[e].source + 2]++;
  for (uint32_t n = 0; n < graph->node_count; n++) outgoing.starts[n + 2] += outgoing.starts[n + 1];
  for (uint32_t e = 0; e < graph->edge_count; e++) outgoing.edges[outgoing.starts[graph->edges[e].source + 1]++] = e;
  return outgoing;
}

typedef struct {
  const Graph *graph;
  const Kinds *kinds;
  Outgoing outgoing;
  uint64_t first, end; // items
  bool brief;
  size_t column; // where the edges start
  Buffer piece;
} Listing;

static uint64_t item_of_node(const Listing *listing, uint32_t node) {
  return (uint64_t)node + listing->outgoing.starts[node];
}

static void write_node(const Listing *listing, Buffer *out, uint32_t node) {
  size_t start = out->size;
  buffer_print(out, "  ");
  words_node(out, listing->kinds, listing->graph->nodes[node], node);
  if (listing->brief) words_cut(out, start, BRIEF_WIDTH);
}

static void write_line(Listing *listing, Buffer *out, uint32_t node) {
  size_t line = out->size;
  write_node(listing, out, node);
  bool line_has_edge = false;
  for (uint32_t i = listing->outgoing.starts[node]; i < listing->outgoing.starts[node + 1]; i++) {
    uint64_t item = (uint64_t)node + 1 + i;
    if (item < listing->first) continue;
    if (item >= listing->end) break;
    const Edge *edge = &listing->graph->edges[listing->outgoing.edges[i]];
    listing->piece.size = 0;
    words_arrow(&listing->piece, listing->kinds, edge->kind);
    if (listing->brief) words_cut(&listing->piece, 0, BRIEF_WIDTH);
    buffer_printf(&listing->piece, " n%" PRIu32, edge->target);

    size_t used = words_width(out, line);
    if ((line_has_edge || used > listing->column) && used + 2 + words_width(&listing->piece, 0) > LINE_WIDTH) {
      buffer_byte(out, '\n');
      line = out->size;
    }
    words_pad(out, line, listing->column);
    buffer_printf(out, "  %s", buffer_string(&listing->piece));
    line_has_edge = true;
  }
  buffer_byte(out, '\n');
}

void graph_text(Buffer *out, const Graph *graph, const Kinds *kinds, uint64_t first, uint64_t count, bool brief) {
  Listing listing = {.graph = graph, .kinds = kinds, .outgoing = sort_by_source(graph), .first = first, .brief = brief};
  listing.end = count > UINT64_MAX - first ? UINT64_MAX : first + count;
  uint32_t from = 0;
  while (from < graph->node_count && item_of_node(&listing, from + 1) <= first) from++;
  uint32_t to = from;
  for (; to < graph->node_count && item_of_node(&listing, to) < listing.end; to++) {
    listing.piece.size = 0;
    write_node(&listing, &listing.piece, to);
    size_t width = words_width(&listing.piece, 0);
    if (width > listing.column) listing.column = width < MOST_NODE_COLUMN ? width : MOST_NODE_COLUMN;
  }
  for (uint32_t node = from; node < to; node++) write_line(&listing, out, node);
  buffer_free(&listing.piece);
  free(listing.outgoing.starts);
  free(listing.outgoing.edges);
}

void member_title(Buffer *out, const Element *element, uint64_t position, GraphId id, const Graph *graph) {
  buffer_print(out, "graph ");
  if (element->size > 1) {
    words_number(out, position + 1);
    buffer_print(out, " of ");
    words_number(out, element->size);
    buffer_printf(out, " (#%" PRIu64 "): ", id);
  } else {
    buffer_printf(out, "#%" PRIu64 ": ", id);
  }
  words_size(out, graph);
}

bool members_text(Buffer *out, Archive *archive, const Element *element, uint64_t position, uint64_t count,
                  uint64_t most_items, Error *error) {
  Members members = members_from(element, position);
  for (uint64_t i = 0; i < count && position + i < element->size; i++) {
    GraphId id = members_next(&members);
    const Graph *graph = archive_graph(archive, id, error);
    if (!graph) return false;
    member_title(out, element, position + i, id, graph);
    buffer_byte(out, '\n');
    graph_text(out, graph, archive_kinds(archive), 0, most_items, true);
    if (graph_items(graph) <= most_items) continue;
    buffer_print(out, "  … and ");
    words_number(out, graph_items(graph) - most_items);
    buffer_printf(out, " more nodes and edges: pergola show '#%" PRIu64 "'\n", id);
  }
  return true;
}
