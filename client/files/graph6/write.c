#include "client/files/graph6/graph6.h"

#include "client/files/links.h"
#include "proto/base/limits.h"

#include <inttypes.h>
#include <stdlib.h>

typedef struct {
  Buffer *out;
  unsigned bits, count; // that do not fill a character yet
} Packer;

static void put_bits(Packer *packer, uint64_t bits, unsigned count) {
  while (count--) {
    packer->bits = packer->bits << 1 | (bits >> count & 1);
    if (++packer->count < 6) continue;
    buffer_byte(packer->out, (uint8_t)(GRAPH6_ZERO + packer->bits));
    packer->bits = packer->count = 0;
  }
}

static void start_line(const Outgoing *outgoing, const char *mark, Buffer *out) {
  const Graph *graph = outgoing->graph;
  bool bare = !outgoing->ids;
  for (size_t i = 0; bare && i < graph_items(graph); i++) {
    const Kind *kind =
        kinds_get(outgoing->kinds, i < graph->node_count ? graph->nodes[i] : graph->edges[i - graph->node_count].kind);
    bare = kind->label == NO_LABEL && !kind->attribute_count;
  }
  if (!bare)
    outgoing_note(outgoing, "this format has no labels, attributes or ids, so they were left out; .jsonl keeps them");
  unsigned full = graph->node_count < 63 ? 0 : graph->node_count < 63 << 12 ? 1 : 2;
  buffer_printf(out, "%s%.*s", mark, (int)full, "~~");
  put_bits(&(Packer){.out = out}, graph->node_count, full ? 18 * full : 6);
}

static int compare_by_target(const void *left, const void *right) {
  const Edge *a = left, *b = right;
  uint64_t x = (uint64_t)a->target << 32 | a->source, y = (uint64_t)b->target << 32 | b->source;
  return (x > y) - (x < y);
}

// One edge for each link and for each edge that is in none, from its lower end, in the order of the higher ends.
static Graph undirected(const Outgoing *outgoing) {
  Graph shape = {0}, links = {0};
  graph_copy(&shape, outgoing->graph);
  for (uint32_t i = 0; i < shape.edge_count; i++) shape.edges[i].kind = 0;
  uint32_t *partners = link_partners(&shape);
  bool one_way = false;
  for (uint32_t i = 0; i < shape.edge_count; i++) {
    uint32_t a = shape.edges[i].source, b = shape.edges[i].target;
    one_way |= partners[i] == NO_ITEM;
    if (partners[i] >= i) graph_add_edge(&links, a < b ? a : b, a < b ? b : a, 0);
  }
  if (one_way) outgoing_note(outgoing, "an edge without an opposite one lost its direction; .d6 keeps it");
  if (links.edge_count) qsort(links.edges, links.edge_count, sizeof(Edge), compare_by_target);
  free(partners);
  graph_free(&shape);
  return links;
}

static bool write_matrix(const Graph *edges, uint64_t node_count, bool directed, Buffer *out, Error *error) {
  const char *other = directed ? ".jsonl" : ".s6 or .jsonl";
  uint64_t size = ((directed ? node_count * node_count : node_count * (node_count - 1) / 2) + 5) / 6;
  if (size > LIMIT_MESSAGE_BYTES)
    return FAIL(error, STATUS_INVALID, "the matrix of %" PRIu64 " nodes is too large; write %s", node_count, other);
  size_t start = out->size;
  buffer_zeros(out, size);
  for (uint32_t i = 0; i < edges->edge_count; i++) {
    uint64_t source = edges->edges[i].source, target = edges->edges[i].target;
    uint64_t place = directed ? source * node_count + target : target * (target - 1) / 2 + source;
    uint8_t bit = (uint8_t)(32 >> place % 6);
    bool loop = !directed && source == target;
    if (loop || out->data[start + place / 6] & bit)
      return FAIL(error, STATUS_INVALID, "the node n%" PRIu64 " has %s, which this format cannot hold; write %s",
                  source, loop ? "a loop" : "parallel edges", other);
    out->data[start + place / 6] |= bit;
  }
  for (size_t i = start; i < out->size; i++) out->data[i] += GRAPH6_ZERO;
  buffer_byte(out, '\n');
  return true;
}

bool graph6_write(const Outgoing *outgoing, Buffer *out, Error *error) {
  start_line(outgoing, "", out);
  Graph links = undirected(outgoing);
  bool written = write_matrix(&links, outgoing->graph->node_count, false, out, error);
  graph_free(&links);
  return written;
}

bool digraph6_write(const Outgoing *outgoing, Buffer *out, Error *error) {
  start_line(outgoing, "&", out);
  return write_matrix(outgoing->graph, outgoing->graph->node_count, true, out, error);
}

bool sparse6_write(const Outgoing *outgoing, Buffer *out, Error *error) {
  (void)error;
  start_line(outgoing, ":", out);
  Graph links = undirected(outgoing);
  uint32_t count = outgoing->graph->node_count, node = 0;
  unsigned width = sparse6_width(count);
  Packer packer = {.out = out};
  for (uint32_t i = 0; i < links.edge_count; i++) {
    Edge link = links.edges[i];
    put_bits(&packer, link.target > node, 1);
    if (link.target > node + 1) put_bits(&packer, (uint64_t)link.target << 1, width + 1);
    put_bits(&packer, link.source, width);
    node = link.target;
  }
  // The padding is ones, unless those would read as a loop at the last node.
  if (packer.count && 6 - packer.count > width && node + 2 == count && count == (uint64_t)1 << width)
    put_bits(&packer, 0, 1);
  while (packer.count) put_bits(&packer, 1, 1);
  buffer_byte(out, '\n');
  graph_free(&links);
  return true;
}
