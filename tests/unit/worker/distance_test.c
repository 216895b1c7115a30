#include "tests/unit/unit.h"
#include "tests/unit/worker/graph_samples.h"
#include "worker/certify/assignment.h"
#include "worker/certify/distance.h"

enum { SMALL = 5 };

static int64_t estimate(Bench *bench, const Graph *from, const Graph *to) {
  Distance *distance = distance_new(bench->certifier, to, bench->kinds, &bench->stop);
  int64_t result = -1, again = -1;
  Error error;
  require(distance_estimate(distance, from, &result, &error) && distance_estimate(distance, from, &again, &error));
  assert_int_equal(result, again);
  distance_destroy(distance);
  return result;
}

// The least that `cost` gives for any permutation of SMALL numbers.
static uint32_t least_cost(uint32_t (*cost)(const void *, const uint32_t *), const void *context, uint32_t *images,
                           uint32_t done, uint32_t used) {
  if (done == SMALL) return cost(context, images);
  uint32_t least = UINT32_MAX;
  for (images[done] = 0; images[done] < SMALL; images[done]++) {
    if (used >> images[done] & 1) continue;
    uint32_t found = least_cost(cost, context, images, done + 1, used | 1U << images[done]);
    if (found < least) least = found;
  }
  return least;
}

static uint32_t matrix_cost(const void *matrix, const uint32_t *columns) {
  uint32_t sum = 0;
  for (uint32_t row = 0; row < SMALL; row++) sum += ((const uint32_t *)matrix)[row * SMALL + columns[row]];
  return sum;
}

static void assignments_are_optimal(void **state) {
  (void)state;
  uint64_t seed = 1;
  atomic_bool stop = false;
  for (uint32_t round = 0; round < 2000; round++) {
    uint32_t matrix[SMALL * SMALL], columns[SMALL], images[SMALL], used = 0;
    for (size_t i = 0; i < COUNT_OF(matrix); i++) matrix[i] = random_below(&seed, 2 + round % 50);
    require(assign_columns(matrix, SMALL, columns, &stop));
    for (uint32_t row = 0; row < SMALL; row++) used |= 1U << columns[row];
    assert_int_equal(used, (1U << SMALL) - 1);
    assert_int_equal(matrix_cost(matrix, columns), least_cost(matrix_cost, matrix, images, 0, 0));
  }
}

static uint32_t edit_cost(const void *pair, const uint32_t *images) {
  const Graph *a = pair, *b = a + 1;
  uint32_t cost = 0, surplus[SMALL][SMALL][2] = {0}, matched = 0;
  for (uint32_t node = 0; node < SMALL; node++) {
    bool in_a = node < a->node_count, in_b = images[node] < b->node_count;
    cost += in_a && in_b ? a->nodes[node] != b->nodes[images[node]] : in_a != in_b;
  }
  for (uint32_t i = 0; i < a->edge_count; i++) {
    Edge edge = {images[a->edges[i].source], images[a->edges[i].target], a->edges[i].kind};
    uint32_t j = 0;
    while (j < b->edge_count && (matched >> j & 1 || memcmp(&b->edges[j], &edge, sizeof edge) != 0)) j++;
    if (j < b->edge_count)
      matched |= 1U << j;
    else
      surplus[edge.source][edge.target][0]++;
  }
  for (uint32_t j = 0; j < b->edge_count; j++)
    surplus[b->edges[j].source][b->edges[j].target][1] += !(matched >> j & 1);
  for (uint32_t i = 0; i < SMALL * SMALL; i++) {
    const uint32_t *both = surplus[i / SMALL][i % SMALL];
    cost += both[0] > both[1] ? both[0] : both[1];
  }
  return cost;
}

static void estimates_are_invariant_and_never_too_low(void **state) {
  (void)state;
  Bench *bench = bench_new(2), *other = bench_new(3);
  int64_t estimated = 0, true_total = 0;
  for (uint32_t round = 0; round < 1500; round++) {
    Graph pair[2], renumbered[2];
    for (int i = 0; i < 2; i++) {
      uint32_t node_count = random_below(&bench->seed, SMALL + 1), edge_count = random_below(&bench->seed, 7);
      pair[i] = sample_random(bench, node_count, edge_count, 1 + round % 3);
      renumbered[i] = sample_renumbered(bench, &pair[i], other);
    }
    uint32_t images[SMALL];
    int64_t result = estimate(bench, &pair[0], &pair[1]), least = least_cost(edit_cost, pair, images, 0, 0);
    assert_true(result >= least);
    assert_int_equal(result == 0, isomorphic_by_search(&pair[0], &pair[1]));
    assert_int_equal(result, estimate(other, &renumbered[0], &renumbered[1]));
    estimated += result;
    true_total += least;
    for (int i = 0; i < 2; i++) {
      graph_free(&pair[i]);
      graph_free(&renumbered[i]);
    }
  }
  assert_true(estimated < true_total * 5 / 4);
  bench_destroy(bench);
  bench_destroy(other);
}

static void isomorphic_regular_graphs_are_at_distance_zero(void **state) {
  (void)state;
  Bench *bench = bench_new(4);
  Graph graph = sample_regular(bench, 40, 2, true), renumbered = sample_renumbered(bench, &graph, bench);
  assert_int_equal(estimate(bench, &graph, &renumbered), 0);
  graph_free(&graph);
  graph_free(&renumbered);
  bench_destroy(bench);
}

static void a_graph_past_the_limit_and_a_stop_are_errors(void **state) {
  (void)state;
  Bench *bench = bench_new(5);
  Graph small = sample_random(bench, 3, 3, 1), large = sample_random(bench, DISTANCE_MAX_NODES + 1, 0, 1);
  Distance *distance = distance_new(bench->certifier, &small, bench->kinds, &bench->stop);
  int64_t result;
  Error error;
  assert_false(distance_estimate(distance, &large, &result, &error));
  assert_int_equal(error.status, STATUS_FAILED);
  assert_string_equal(error.message, "distance compares graphs of at most 2000 nodes, but this graph has 2001");
  atomic_store(&bench->stop, true);
  assert_false(distance_estimate(distance, &small, &result, &error));
  assert_int_equal(error.status, STATUS_STOPPED);
  distance_destroy(distance);
  graph_free(&small);
  graph_free(&large);
  bench_destroy(bench);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(assignments_are_optimal),
      cmocka_unit_test(estimates_are_invariant_and_never_too_low),
      cmocka_unit_test(isomorphic_regular_graphs_are_at_distance_zero),
      cmocka_unit_test(a_graph_past_the_limit_and_a_stop_are_errors),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
