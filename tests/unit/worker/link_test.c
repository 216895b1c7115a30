// The pairing of edges into links, against its definition.
#include "tests/unit/unit.h"
#include "worker/match/link.h"

static bool joins(Edge edge, uint32_t source, uint32_t target, KindId kind) {
  return edge.source == source && edge.target == target && edge.kind == kind;
}

static uint32_t plain_mate(const Graph *graph, uint32_t number) {
  Edge edge = graph->edges[number];
  uint32_t earlier = 0;
  for (uint32_t i = 0; i < number; i++) earlier += joins(graph->edges[i], edge.source, edge.target, edge.kind);
  for (uint32_t i = 0; i < graph->edge_count; i++)
    if (joins(graph->edges[i], edge.target, edge.source, edge.kind) && earlier-- == 0) return i;
  return NO_ITEM;
}

// The denser graphs are sorted after some questions, and each change must undo that.
static void mates_are_right_while_a_graph_changes(void **state) {
  (void)state;
  for (uint64_t round = 0, seed = 1; round < 12; round++) {
    Kinds *kinds = kinds_new();
    Host host = {.kinds = kinds};
    KindId sorts[] = {kinds_intern(kinds, kinds_symbol(kinds, "a"), NULL, 0),
                      kinds_intern(kinds, kinds_symbol(kinds, "b"), NULL, 0)};
    uint32_t nodes = 2 + random_below(&seed, 4), edges = 1 + random_below(&seed, 900);
    while (host.graph.node_count < nodes) graph_add_node(&host.graph, sorts[0]);
    while (host.graph.edge_count < edges)
      graph_add_edge(&host.graph, random_below(&seed, nodes), random_below(&seed, nodes),
                     sorts[random_below(&seed, 2)]);
    host_index(&host);
    for (int change = 0; change < 4; change++) {
      for (uint32_t edge = 0; edge < edges; edge++)
        assert_int_equal(link_mate(&host, edge), plain_mate(&host.graph, edge));
      Patch patch = {.node_count = nodes, .edge_count = edges};
      vector_push(&patch.edges, (EdgeWrite){random_below(&seed, edges), {0, 1, sorts[1]}});
      host_apply(&host, &patch);
      free(patch.edges.items);
    }
    host_free(&host);
    kinds_destroy(kinds);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(mates_are_right_while_a_graph_changes)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
