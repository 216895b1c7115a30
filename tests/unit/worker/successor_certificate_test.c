#include "tests/unit/unit.h"
#include "tests/unit/worker/graph_samples.h"
#include "worker/certify/label/labeller.h"
#include "worker/certify/repeats.h"

typedef VECTOR(Hash) Certificates;

static bool holds(const Certificates *certificates, Hash certificate) {
  for (size_t i = 0; i < certificates->count; i++)
    if (hash_equal(certificates->items[i], certificate)) return true;
  return false;
}

static void remove_edge(Graph *graph, uint32_t edge) { graph->edges[edge] = graph->edges[--graph->edge_count]; }

// The last node moves into the gap.
static void remove_node(Graph *graph, uint32_t node) {
  uint32_t last = --graph->node_count;
  graph->nodes[node] = graph->nodes[last];
  for (uint32_t i = graph->edge_count; i-- > 0;) {
    Edge *edge = &graph->edges[i];
    if (edge->source == node || edge->target == node) {
      remove_edge(graph, i);
      continue;
    }
    if (edge->source == last) edge->source = node;
    if (edge->target == last) edge->target = node;
  }
}

// Fresh kinds keep the nodes distinct most of the time, and make the table grow under the certifier.
static void edit(Bench *bench, Graph *graph, uint32_t sort, bool fresh_kinds) {
  KindId kind = fresh_kinds ? bench_numbered_kind(bench, random_below(&bench->seed, 400)) : bench->palette[0];
  uint32_t a = random_below(&bench->seed, graph->node_count), b = random_below(&bench->seed, graph->node_count);
  if (sort == 0 || graph->node_count == 0) {
    uint32_t node = graph_add_node(graph, kind);
    graph_add_edge(graph, a, node, kind);
  } else if (sort == 1) {
    graph->nodes[a] = fresh_kinds ? kind : bench->palette[1];
  } else if (sort == 2) {
    remove_node(graph, a);
  } else if (sort == 3 && graph->edge_count > 0) {
    remove_edge(graph, random_below(&bench->seed, graph->edge_count));
  } else {
    graph_add_edge(graph, a, b, kind);
  }
}

// Returns the number of repeats, and leaves the last successor's patch in *patch.
static uint32_t check_successors(Bench *bench, const Graph *parent, uint32_t count, bool fresh_kinds, Patch *patch) {
  Certificates given = {0};
  Graph successor = {0};
  uint32_t repeats = 0, sort = random_below(&bench->seed, 5), edits = 1 + random_below(&bench->seed, 3);
  for (uint32_t i = 0; i < count; i++) {
    graph_copy(&successor, parent);
    for (uint32_t j = 0; j < edits; j++) edit(bench, &successor, (sort + j * edits) % 5, fresh_kinds);
    patch_between(patch, parent, &successor);
    Hash certificate, plain = bench_certify(bench, &successor);
    SuccessorResult result = certify_successor(bench->certifier, patch, &certificate);
    require(result != SUCCESSOR_STOPPED && hash_equal(certificate, plain));
    if (result == SUCCESSOR_REPEAT) {
      require(holds(&given, plain));
      repeats++;
    } else {
      vector_push(&given, certificate);
    }
  }
  free(given.items);
  graph_free(&successor);
  return repeats;
}

static void a_line_of_patches_keeps_the_plain_certificates(void **state) {
  (void)state;
  Bench *bench = bench_new(1);
  Patch patch = {0};
  for (uint32_t round = 0; round < 300; round++) {
    Graph graph = sample_random(bench, round % 10, round % 17, PALETTE_SIZE);
    for (uint32_t node = 0; node < graph.node_count; node++) graph.nodes[node] = bench_numbered_kind(bench, node);
    certifier_set_parent(bench->certifier, &graph, bench->kinds);
    for (uint32_t step = 0; step < 30; step++) {
      check_successors(bench, &graph, 3, round % 4 != 0, &patch);
      certifier_follow(bench->certifier, &patch);
      patch_apply(&patch, &graph);
    }
    graph_free(&graph);
  }
  patch_free(&patch);
  bench_destroy(bench);
}

static void only_isomorphic_successors_are_repeats(void **state) {
  (void)state;
  Bench *bench = bench_new(2);
  Patch patch = {0};
  uint32_t repeats = 0;
  for (uint32_t round = 0; round < 400; round++) {
    Graph graph = sample_symmetric(bench, 4 + round % (round % 8 ? 14 : 60));
    certifier_set_parent(bench->certifier, &graph, bench->kinds);
    repeats += check_successors(bench, &graph, 100, false, &patch);
    graph_free(&graph);
  }
  assert_true(repeats > 10000);
  patch_free(&patch);
  bench_destroy(bench);
}

// Labelling each of these successors would take many minutes.
static uint32_t certified_among_loops(Bench *bench, const Graph *parent, uint32_t each_visit) {
  Patch patch = {.node_count = parent->node_count, .edge_count = parent->edge_count + 1};
  uint32_t certified = 0;
  for (uint32_t node = 0; node < parent->node_count; node++) {
    if (node % each_visit == 0) certifier_set_parent(bench->certifier, parent, bench->kinds);
    patch.edges.count = 0;
    vector_push(&patch.edges, (EdgeWrite){parent->edge_count, {node, node, bench->palette[0]}});
    Hash certificate;
    certified += certify_successor(bench->certifier, &patch, &certificate) == SUCCESSOR_CERTIFIED;
  }
  patch_free(&patch);
  return certified;
}

static void one_successor_is_certified_for_each_orbit(void **state) {
  (void)state;
  enum { COUNT = 30000 };
  Bench *bench = bench_new(4);
  Graph ring = sample_random(bench, COUNT, 0, 1), star = sample_random(bench, 2 * COUNT + 1, 0, 1);
  for (uint32_t i = 0; i < COUNT; i++) {
    add_both_ways(&ring, i, (i + 1) % COUNT, bench->palette[0]);
    graph_add_edge(&star, 2 * COUNT, i, bench->palette[0]);
    graph_add_edge(&star, i, COUNT + i, bench->palette[0]);
  }
  assert_int_equal(certified_among_loops(bench, &ring, UINT32_MAX), 1);
  assert_int_equal(certified_among_loops(bench, &star, UINT32_MAX), 3);
  assert_int_equal(certified_among_loops(bench, &ring, COUNT / 50), 50);
  graph_free(&ring);
  graph_free(&star);
  bench_destroy(bench);
}

// How many successors are not recalled, of those that each add a loop to one node.
static uint32_t labellings_for_loops(Bench *bench, const Graph *parent) {
  atomic_bool stop = false;
  Labeller *labeller = labeller_new(&stop, CORES_BY_TREE);
  Hash *colours = memory_new(parent->node_count, sizeof *colours), certificate;
  ColouredGraph coloured = {parent->node_count, parent->edge_count, colours, parent->edges, bench->kinds};
  Patch patch = {.node_count = parent->node_count, .edge_count = parent->edge_count + 1};
  Repeats repeats = {0};
  SuccessorResult result;
  uint32_t labellings = 0;
  repeats_start(&repeats);
  for (uint32_t node = 0; node < parent->node_count; node++) {
    patch.edges.count = 0;
    vector_push(&patch.edges, (EdgeWrite){parent->edge_count, {node, node, bench->palette[0]}});
    if (repeats_recall(&repeats, parent, bench->kinds, &patch, &certificate, &result)) continue;
    repeats_record(&repeats, number_key(labellings++));
    if (repeats.symmetry_known) continue;
    repeats.symmetry_known = label_graph(labeller, &coloured, &repeats.symmetry) != NULL;
    symmetry_mix(&repeats.symmetry);
  }
  repeats_free(&repeats);
  patch_free(&patch);
  free(colours);
  labeller_destroy(labeller);
  return labellings;
}

static Graph torus(Bench *bench, uint32_t rows, uint32_t columns) {
  Graph graph = sample_random(bench, rows * columns, 0, 1);
  for (uint32_t node = 0; node < graph.node_count; node++) {
    add_both_ways(&graph, node, (node + columns) % graph.node_count, bench->palette[0]);
    add_both_ways(&graph, node, node - node % columns + (node + 1) % columns, bench->palette[0]);
  }
  return graph;
}

// One reflection of each of these is found as a family, and the other automorphisms as generators.
static void few_successors_of_one_orbit_are_labelled(void **state) {
  (void)state;
  Bench *bench = bench_new(6);
  for (uint32_t round = 0; round < 60; round++) {
    Graph graph = round % 10 ? torus(bench, 150 + round, round % 10) : torus(bench, 9 + round, 9 + round);
    assert_in_range(labellings_for_loops(bench, &graph), 2, 5);
    graph_free(&graph);
  }
  bench_destroy(bench);
}

static void what_is_known_of_a_large_parent_holds_for_it_alone(void **state) {
  (void)state;
  Bench *bench = bench_new(5);
  Patch patch = {0};
  for (uint32_t round = 0; round < 10; round++) {
    Graph graph = sample_random(bench, 1100, 0, 1);
    for (uint32_t node = 0; node < 300; node++) graph_add_edge(&graph, node, (node + 1) % 300, bench->palette[0]);
    for (uint32_t visit = 0; visit < 4; visit++) {
      if (visit == 2) graph.edges[0].target = 2;
      certifier_set_parent(bench->certifier, &graph, bench->kinds);
      bench->seed = round; // the same edits at each visit
      check_successors(bench, &graph, 12, false, &patch);
    }
    graph_free(&graph);
  }
  patch_free(&patch);
  bench_destroy(bench);
}

typedef VECTOR(Graph) Graphs;
typedef enum { SIMPLE_GRAPHS, DIGRAPHS, RELATIONS } Family;

static bool has_edge(const Graph *graph, uint32_t source, uint32_t target) {
  for (uint32_t i = 0; i < graph->edge_count; i++)
    if (graph->edges[i].source == source && graph->edges[i].target == target) return true;
  return false;
}

static void add_new_successors(Bench *bench, const Graph *parent, Family family, IdMap *seen, Graphs *found) {
  certifier_set_parent(bench->certifier, parent, bench->kinds);
  Graph successor = {0};
  Patch patch = {0};
  for (uint32_t pair = 0; pair < parent->node_count * parent->node_count; pair++) {
    uint32_t a = pair / parent->node_count, b = pair % parent->node_count;
    if ((a == b && family != RELATIONS) || has_edge(parent, a, b)) continue;
    graph_copy(&successor, parent);
    graph_add_edge(&successor, a, b, bench->palette[0]);
    if (family == SIMPLE_GRAPHS) graph_add_edge(&successor, b, a, bench->palette[0]);
    patch_between(&patch, parent, &successor);
    Hash certificate;
    if (certify_successor(bench->certifier, &patch, &certificate) != SUCCESSOR_CERTIFIED) continue;
    if ((*id_map_insert(seen, certificate.low))++ > 0) continue;
    vector_push(found, successor);
    successor = (Graph){0};
  }
  graph_free(&successor);
  patch_free(&patch);
}

static size_t count_graphs(Family family, uint32_t node_count) {
  Bench *bench = bench_new(3);
  IdMap seen = {0};
  Graphs found = {0};
  vector_push(&found, sample_random(bench, node_count, 0, 1));
  for (size_t i = 0; i < found.count; i++) {
    Graph parent = found.items[i];
    add_new_successors(bench, &parent, family, &seen, &found);
    graph_free(&parent);
  }
  free(found.items);
  id_map_free(&seen);
  bench_destroy(bench);
  return found.count;
}

static void graphs_are_counted_as_in_the_oeis(void **state) {
  (void)state;
  assert_int_equal(count_graphs(SIMPLE_GRAPHS, 8), 12346); // A000088
  assert_int_equal(count_graphs(DIGRAPHS, 5), 9608);       // A000273
  assert_int_equal(count_graphs(RELATIONS, 4), 3044);      // A000595
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_line_of_patches_keeps_the_plain_certificates),
      cmocka_unit_test(only_isomorphic_successors_are_repeats),
      cmocka_unit_test(one_successor_is_certified_for_each_orbit),
      cmocka_unit_test(few_successors_of_one_orbit_are_labelled),
      cmocka_unit_test(what_is_known_of_a_large_parent_holds_for_it_alone),
      cmocka_unit_test(graphs_are_counted_as_in_the_oeis),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
