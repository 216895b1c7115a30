#include "tests/fuzz/fuzz.h"

#include "proto/base/text.h"
#include "proto/graph/block.h"

#include <stdio.h>
#include <stdlib.h>

void fuzz_fail(const char *file, int line, const char *condition) {
  fprintf(stderr, "%s:%d: %s does not hold\n", file, line, condition);
  abort();
}

void ensure_error(const Error *error, Status status) {
  ensure(error->status == status);
  ensure(error->message[0] && text_valid(slice_of_string(error->message)));
}

void ensure_printable(Buffer *text) {
  Buffer escaped = {0};
  text_printable(&escaped, buffer_string(text), true);
  ensure(slice_equal(buffer_slice(&escaped), buffer_slice(text)));
  buffer_free(&escaped);
}

void ensure_graph(const Graph *graph, Kinds *kinds) {
  for (uint32_t i = 0; i < graph->node_count; i++) ensure(graph->nodes[i] < kinds->kinds.count);
  for (uint32_t i = 0; i < graph->edge_count; i++) {
    Edge edge = graph->edges[i];
    ensure(edge.source < graph->node_count && edge.target < graph->node_count && edge.kind < kinds->kinds.count);
  }
  Buffer block = {0};
  block_of_graph(&block, graph, kinds);
  BlockReader *reader = block_reader_new();
  BlockHeader header;
  Graph copy = {0};
  ensure(block_reader_open(reader, buffer_slice(&block), kinds, &header) && block_reader_advance(reader, &copy));
  ensure(graph_equal(graph, &copy));
  graph_free(&copy);
  block_reader_destroy(reader);
  buffer_free(&block);
}
