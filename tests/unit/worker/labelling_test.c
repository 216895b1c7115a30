// Certificates of graphs that refinement cannot order, against the canonical forms that nauty gives.
#include "tests/unit/unit.h"
#include "tests/unit/worker/graph_samples.h"
#include "worker/certify/label/nauty_order.h"

static uint32_t pick(Bench *bench, uint32_t bound) { return random_below(&bench->seed, bound); }
static Graph nodes_only(Bench *bench, uint32_t count) { return sample_random(bench, count, 0, 1); }
static void join(Bench *bench, Graph *graph, uint32_t a, uint32_t b) { add_both_ways(graph, a, b, bench->palette[0]); }

// Each family makes graphs that look alike for one `shape`, and of which the bench's seed makes some isomorphic.
typedef Graph Family(Bench *bench, uint32_t shape);

// Cai, Fürer and Immerman's graphs over a cubic multigraph: only the parity of the twisted edges counts.
static Graph twisted_gadgets(Bench *bench, uint32_t shape) {
  enum { MAX_ENDS = 3 * 12 };
  uint32_t count = 4 + 2 * (shape % 5), ends[MAX_ENDS] = {0};
  uint64_t seed = shape;
  Graph graph = nodes_only(bench, 10 * count);
  for (uint32_t i = 0; i < 3 * count; i++) {
    uint32_t gadget = 10 * (i / 3), end = gadget + 4 + 2 * (i % 3), j = random_below(&seed, i + 1);
    for (uint32_t middle = 0; middle < 4; middle++)
      join(bench, &graph, gadget + middle, end + (middle != 0 && middle != 1 + i % 3));
    ends[i] = ends[j];
    ends[j] = end;
  }
  for (uint32_t i = 0; i < 3 * count; i += 2)
    for (uint32_t side = 0, twist = pick(bench, 2); side < 2; side++)
      join(bench, &graph, ends[i] + side, ends[i + 1] + (side ^ twist));
  return graph;
}

// Strongly regular: the cells of a group's table, with some squares of two symbols turned.
static Graph latin_square(Bench *bench, uint32_t shape) {
  uint32_t order = 4 + 2 * (shape % 3), half = order / 2, symbols[8][8];
  for (uint32_t row = 0; row < order; row++)
    for (uint32_t column = 0; column < order; column++) symbols[row][column] = (row + column) % order;
  for (uint32_t turns = pick(bench, 4); turns > 0; turns--) {
    uint32_t row = pick(bench, half), column = pick(bench, half);
    for (uint32_t i = 0; i < 4; i++) {
      uint32_t *symbol = &symbols[row + i / 2 * half][column + i % 2 * half];
      *symbol = (*symbol + half) % order;
    }
  }
  Graph graph = nodes_only(bench, order * order);
  for (uint32_t a = 0; a < graph.node_count; a++)
    for (uint32_t b = 0; b < a; b++)
      if (a / order == b / order || a % order == b % order ||
          symbols[a / order][a % order] == symbols[b / order][b % order])
        join(bench, &graph, a, b);
  return graph;
}

// A ring of hubs, each over a rook's graph or Shrikhande's, which are strongly regular with equal parameters.
static Graph ring_of_lookalikes(Bench *bench, uint32_t shape) {
  static const uint32_t steps[2][4][2] = {{{0, 1}, {1, 0}, {1, 1}, {0, 0}}, {{0, 1}, {1, 0}, {0, 2}, {2, 0}}};
  uint32_t count = 2 + shape % 4;
  Graph graph = nodes_only(bench, 17 * count);
  for (uint32_t first = 0; first < graph.node_count; first += 17) {
    join(bench, &graph, first + 16, (first + 33) % graph.node_count);
    for (uint32_t node = 0, rook = pick(bench, 2) ? 1 : 0; node < 16; node++) {
      join(bench, &graph, first + node, first + 16);
      for (uint32_t i = 0; i < 3 + rook; i++) {
        uint32_t other = (node / 4 + steps[rook][i][0]) % 4 * 4 + (node + steps[rook][i][1]) % 4;
        if (!rook || i < 2 || node < other) join(bench, &graph, first + node, first + other);
      }
    }
  }
  return graph;
}

static Graph union_of_cycles(Bench *bench, uint32_t shape) {
  Graph graph = nodes_only(bench, 17 + shape % 4);
  for (uint32_t first = 0, length; first < graph.node_count; first += length) {
    length = 3 + pick(bench, 3);
    if (first + length + 3 > graph.node_count) length = graph.node_count - first;
    for (uint32_t i = 0; i < length; i++) {
      graph_add_edge(&graph, first + i, first + (i + 1) % length, bench->palette[0]);
      if (shape % 3) graph_add_edge(&graph, first + (i + 1) % length, first + i, bench->palette[0]);
    }
  }
  return graph;
}

// A torus whose seam is shifted, and perhaps mirrored.
static Graph glued_grid(Bench *bench, uint32_t shape) {
  uint32_t rows = 4 + shape % 3, columns = 5 + shape % 4, shift = pick(bench, columns), mirrored = pick(bench, 2);
  Graph graph = nodes_only(bench, rows * columns);
  for (uint32_t node = 0; node < graph.node_count; node++) {
    uint32_t column = node % columns, seam = (shift + (mirrored ? columns - column : column)) % columns;
    join(bench, &graph, node, node - column + (column + 1) % columns);
    join(bench, &graph, node, node + columns < graph.node_count ? node + columns : seam);
  }
  return graph;
}

static Graph circulant(Bench *bench, uint32_t shape) {
  Graph graph = nodes_only(bench, 17 + shape % 16);
  for (uint32_t round = 0; round < 2 + shape % 2; round++)
    for (uint32_t node = 0, step = 1 + pick(bench, 6); node < graph.node_count; node++)
      graph_add_edge(&graph, node, (node + step) % graph.node_count, bench->palette[round == 2]);
  return graph;
}

// One graph, with the targets of two edges exchanged or not.
static Graph near_miss(Bench *bench, uint32_t shape) {
  uint64_t seed = bench->seed;
  bench->seed = shape;
  Graph graph = shape % 3 ? sample_symmetric(bench, 20 + shape % 60) : sample_regular(bench, 20 + shape % 60, 2, true);
  bench->seed = seed;
  if (graph.edge_count == 0 || pick(bench, 2)) return graph;
  Edge *a = &graph.edges[pick(bench, graph.edge_count)], *b = &graph.edges[pick(bench, graph.edge_count)];
  uint32_t target = a->target;
  a->target = b->target;
  b->target = target;
  return graph;
}

// Gives an edge to each ordered pair that had none, and takes the old edges away or gives them another kind.
static void complement(Bench *bench, Graph *graph, bool keep) {
  uint32_t count = graph->node_count;
  bool *linked = memory_new((size_t)count * count, sizeof *linked);
  for (Edge *edge = graph->edges; edge < graph->edges + graph->edge_count; edge++) {
    linked[edge->source * count + edge->target] = true;
    edge->kind = bench->palette[2];
  }
  if (!keep) graph->edge_count = 0;
  for (uint32_t a = 0; a < count; a++)
    for (uint32_t b = 0; b < count; b++)
      if (a != b && !linked[a * count + b]) graph_add_edge(graph, a, b, bench->palette[0]);
  free(linked);
}

static void agree_with_nauty(Family *family, uint32_t shape_count, bool complements) {
  enum { BATCH = 6 };
  Bench *bench = bench_new(21);
  uint32_t outcomes[2] = {0};
  for (uint32_t shape = 0; shape < shape_count; shape++) {
    Graph forms[BATCH] = {0};
    Hash certificates[BATCH];
    for (uint32_t i = 0; i < BATCH; i++) {
      Graph graph = family(bench, shape);
      if (complements && shape % 5 < 2 && graph.node_count < 37) complement(bench, &graph, shape % 5);
      Graph renumbered = sample_renumbered(bench, &graph, bench);
      certificates[i] = bench_certify(bench, &renumbered);
      require(hash_equal(certificates[i], bench_certify(bench, &graph)));
      require(canonical_form(bench->certifier, &graph, bench->kinds, &forms[i]));
      for (uint32_t j = 0; j < i; j++) {
        bool isomorphic = graph_equal(&forms[i], &forms[j]);
        outcomes[isomorphic]++;
        require(hash_equal(certificates[i], certificates[j]) == isomorphic);
      }
      graph_free(&graph);
      graph_free(&renumbered);
    }
    for (uint32_t i = 0; i < BATCH; i++) graph_free(&forms[i]);
  }
  assert_true(outcomes[false] > shape_count / 2 && outcomes[true] > shape_count / 2);
  bench_destroy(bench);
}

static void hard_families_agree_with_nauty(void **state) {
  (void)state;
  agree_with_nauty(twisted_gadgets, 60, false);
  agree_with_nauty(latin_square, 15, true);
  agree_with_nauty(ring_of_lookalikes, 20, true);
  agree_with_nauty(union_of_cycles, 60, true);
  agree_with_nauty(glued_grid, 60, true);
  agree_with_nauty(circulant, 100, true);
  agree_with_nauty(near_miss, 300, true);
}

// The sum is that of the released version, whose distances programs may depend on.
static void canonical_forms_stay_as_released(void **state) {
  (void)state;
  if (nauty_version() / 1000 != 28) skip();
  Family *const families[] = {twisted_gadgets, latin_square, ring_of_lookalikes, union_of_cycles,
                              glued_grid,      circulant,    near_miss};
  Bench *bench = bench_new(22);
  uint64_t sum = 0;
  Graph form = {0};
  for (uint32_t shape = 0; shape < 280; shape++) {
    Graph graph = families[shape % COUNT_OF(families)](bench, shape);
    if (shape % 5 < 2 && graph.node_count < 37) complement(bench, &graph, shape % 5);
    require(canonical_form(bench->certifier, &graph, bench->kinds, &form));
    for (uint32_t i = 0; i < form.edge_count; i++)
      sum = (sum * 131 + form.edges[i].source) * 131 + form.edges[i].target;
    graph_free(&graph);
  }
  assert_int_equal(sum, 0xfe80aa1acacfb621U);
  graph_free(&form);
  bench_destroy(bench);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(hard_families_agree_with_nauty),
      cmocka_unit_test(canonical_forms_stay_as_released),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
