// Edge lists. If an input has a line of four dashes, what follows it is the node list.
#include "client/files/csv/csv.h"
#include "tests/fuzz/fuzz.h"

#define DIVIDER "\n----\n"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  const uint8_t *divider = size ? memmem(data, size, DIVIDER, strlen(DIVIDER)) : NULL;
  CsvFile edges = {"fuzz.csv", {data, divider ? (size_t)(divider - data) : size}, false};
  CsvFile nodes = {"fuzz.nodes.csv", {0}, .guessed = size % 2};
  if (divider) nodes.bytes = (Slice){divider + strlen(DIVIDER), size - edges.bytes.size - strlen(DIVIDER)};
  Kinds *kinds = kinds_new();
  Graph graph = {0};
  Buffer notes = {0};
  Error error;
  Builder builder = builder_start(edges.name, kinds, &graph, &error);
  if (builder_finish(&builder, csv_read(&builder, &edges, &nodes, divider != NULL), &notes))
    ensure_graph(&graph, kinds);
  else
    ensure_error(&error, STATUS_INVALID);
  ensure_printable(&notes);
  buffer_free(&notes);
  graph_free(&graph);
  kinds_destroy(kinds);
  return 0;
}
