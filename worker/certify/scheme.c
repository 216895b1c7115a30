#include "worker/certify/certifier.h"

#include "worker/certify/label/nauty_order.h"

// Raise this whenever any graph's certificate changes.
enum { METHOD_VERSION = 3 };

// A ring with chords, whose nodes refinement cannot tell apart unless `kind_count` does.
static void make_probe(Graph *graph, Kinds *kinds, uint32_t node_count, uint32_t kind_count) {
  KindId edge_kind = kinds_intern(kinds, kinds_symbol(kinds, "edge"), NULL, 0);
  for (uint32_t node = 0; node < node_count; node++) {
    Attribute number = {kinds_symbol(kinds, "number"), value_integer(node % kind_count)};
    graph_add_node(graph, kinds_intern(kinds, NO_LABEL, &number, 1));
  }
  for (uint32_t node = 0; node < node_count; node++) {
    graph_add_edge(graph, node, (node + 1) % node_count, edge_kind);
    graph_add_edge(graph, node, (7 * node + 3) % node_count, edge_kind);
  }
}

// The certificates of a graph for each path stand in for all that the version numbers could miss, such as a new
// encoding of kinds. nauty's version counts because workers must agree on distances too.
uint64_t certificate_scheme(void) {
  static const uint32_t probes[][2] = {{3, 3}, {6, 1}, {26, 1}};
  Hash facts[1 + COUNT_OF(probes)] = {{METHOD_VERSION, nauty_version()}};
  atomic_bool never = false;
  Certifier *certifier = certifier_new(&never);
  Kinds *kinds = kinds_new();
  for (size_t i = 0; i < COUNT_OF(probes); i++) {
    Graph graph = {0};
    make_probe(&graph, kinds, probes[i][0], probes[i][1]);
    certify(certifier, &graph, kinds, &facts[1 + i]);
    graph_free(&graph);
  }
  kinds_destroy(kinds);
  certifier_destroy(certifier);
  return hash64((Slice){(const uint8_t *)facts, sizeof facts}) | 1;
}
