#include "tests/unit/unit.h"
#include "tests/unit/worker/graph_samples.h"

#include <pthread.h>
#include <sched.h>
#include <time.h>

static Graph any_sample(Bench *bench, uint32_t size) {
  uint32_t sort = random_below(&bench->seed, 4);
  if (sort == 0) return sample_regular(bench, size, 1 + random_below(&bench->seed, 2), random_below(&bench->seed, 2));
  if (sort > 1) return sample_symmetric(bench, size);
  uint32_t edge_count = random_below(&bench->seed, 2 * size);
  return sample_random(bench, size, edge_count, 1 + random_below(&bench->seed, PALETTE_SIZE));
}

static Graph canonical(Bench *bench, const Graph *graph) {
  Graph form = {0};
  require(canonical_form(bench->certifier, graph, bench->kinds, &form));
  return form;
}

static void assert_same_in_two_tables(const Graph *a, const Kinds *a_kinds, const Graph *b, const Kinds *b_kinds) {
  require(a->node_count == b->node_count && a->edge_count == b->edge_count);
  for (uint32_t i = 0; i < a->node_count; i++)
    require(hash_equal(kinds_get(a_kinds, a->nodes[i])->hash, kinds_get(b_kinds, b->nodes[i])->hash));
  for (uint32_t i = 0; i < a->edge_count; i++) {
    require(a->edges[i].source == b->edges[i].source && a->edges[i].target == b->edges[i].target);
    require(hash_equal(kinds_get(a_kinds, a->edges[i].kind)->hash, kinds_get(b_kinds, b->edges[i].kind)->hash));
  }
}

// Frees the graph.
static void assert_numbering_is_ignored(Bench *bench, Graph graph, Bench *other) {
  Graph renumbered = sample_renumbered(bench, &graph, other);
  Hash certificate = bench_certify(bench, &graph);
  require(hash_equal(certificate, bench_certify(other, &renumbered)));
  Graph form = canonical(bench, &graph), other_form = canonical(other, &renumbered);
  assert_same_in_two_tables(&form, bench->kinds, &other_form, other->kinds);
  require(hash_equal(certificate, bench_certify(bench, &form)));
  graph_free(&graph);
  graph_free(&renumbered);
  graph_free(&form);
  graph_free(&other_form);
}

static void numbering_and_interning_do_not_matter(void **state) {
  (void)state;
  Bench *bench = bench_new(1), *other = bench_new(2);
  assert_numbering_is_ignored(bench, (Graph){0}, other);
  for (uint32_t round = 0; round < 15000; round++)
    assert_numbering_is_ignored(bench, any_sample(bench, 1 + round % (round % 16 ? 31 : 131)), other);
  bench_destroy(bench);
  bench_destroy(other);
}

// Each of these parts needs a search, and where a part stands meanwhile must not show in its form.
static void unions_of_regular_parts_are_ordered(void **state) {
  (void)state;
  Bench *bench = bench_new(12), *other = bench_new(13);
  for (uint32_t round = 0; round < 300; round++) {
    Graph graph = {0};
    for (uint32_t i = 0; i < 2 + round % 4; i++) {
      Graph part = sample_regular(bench, 6 + round % 3, 2, round % 2);
      append_copy(&graph, &part);
      graph_free(&part);
    }
    assert_numbering_is_ignored(bench, graph, other);
  }
  bench_destroy(bench);
  bench_destroy(other);
}

// Exchanging two edges' targets keeps every degree, so the result is hard to tell from the original.
static Graph near_copy(Bench *bench, const Graph *graph) {
  Graph copy = sample_renumbered(bench, graph, bench);
  if (copy.edge_count < 2) return copy;
  uint32_t target = copy.edges[0].target;
  copy.edges[0].target = copy.edges[1].target;
  copy.edges[1].target = target;
  return copy;
}

static void certificates_are_equal_exactly_for_isomorphic_graphs(void **state) {
  (void)state;
  Bench *bench = bench_new(3);
  uint32_t outcomes[2] = {0};
  for (uint32_t round = 0; round < 12000; round++) {
    uint32_t size = 1 + round % 7;
    Graph a = any_sample(bench, size), b = round % 2 ? any_sample(bench, size) : near_copy(bench, &a);
    Graph a_form = canonical(bench, &a), b_form = canonical(bench, &b);
    bool isomorphic = isomorphic_by_search(&a, &b);
    outcomes[isomorphic]++;
    require(hash_equal(bench_certify(bench, &a), bench_certify(bench, &b)) == isomorphic);
    require(graph_equal(&a_form, &b_form) == isomorphic);
    require(isomorphic_by_search(&a, &a_form));
    graph_free(&a);
    graph_free(&b);
    graph_free(&a_form);
    graph_free(&b_form);
  }
  assert_true(outcomes[false] > 2000 && outcomes[true] > 2000);
  bench_destroy(bench);
}

// Past the reach of the search, the canonical form speaks for the quick paths.
static void certificates_agree_with_canonical_forms(void **state) {
  (void)state;
  Bench *bench = bench_new(4);
  for (uint32_t round = 0; round < 3000; round++) {
    Graph graph = any_sample(bench, 8 + round % 32), a = near_copy(bench, &graph), b = near_copy(bench, &graph);
    Graph a_form = canonical(bench, &a), b_form = canonical(bench, &b);
    require(hash_equal(bench_certify(bench, &a), bench_certify(bench, &b)) == graph_equal(&a_form, &b_form));
    Graph *all[] = {&graph, &a, &b, &a_form, &b_form};
    for (size_t i = 0; i < COUNT_OF(all); i++) graph_free(all[i]);
  }
  bench_destroy(bench);
}

static void a_node_and_an_edge_cannot_trade_kinds(void **state) {
  (void)state;
  Bench *bench = bench_new(5);
  Hash certificates[2];
  for (uint32_t node = 0; node < 2; node++) {
    Graph graph = {0};
    graph_add_node(&graph, bench->palette[0]);
    graph_add_node(&graph, bench->palette[1]);
    graph_add_edge(&graph, node, node, bench->palette[1 - node]);
    certificates[node] = bench_certify(bench, &graph);
    graph_free(&graph);
  }
  assert_false(hash_equal(certificates[0], certificates[1]));
  bench_destroy(bench);
}

static Graph arms(Bench *bench, uint32_t hub_count, uint32_t arm_count, uint32_t length) {
  Graph graph = sample_random(bench, hub_count, 0, 1);
  for (uint32_t hub = 0; hub < hub_count; hub++) graph_add_edge(&graph, hub, (hub + 1) % hub_count, bench->palette[0]);
  for (uint32_t arm = 0; arm < arm_count; arm++) {
    for (uint32_t i = 0; i < length; i++) {
      uint32_t node = graph_add_node(&graph, bench->palette[0]);
      if (i > 0 || hub_count > 0) graph_add_edge(&graph, i ? node - 1 : arm % hub_count, node, bench->palette[0]);
    }
  }
  return graph;
}

static Graph grid(Bench *bench, uint32_t rows, uint32_t columns, bool wraps) {
  Graph graph = sample_random(bench, rows * columns, 0, 1);
  for (uint32_t node = 0; node < graph.node_count; node++) {
    uint32_t row = node / columns, column = node % columns;
    if (wraps || column + 1 < columns)
      add_both_ways(&graph, node, row * columns + (column + 1) % columns, bench->palette[0]);
    if (wraps || row + 1 < rows) add_both_ways(&graph, node, (row + 1) % rows * columns + column, bench->palette[0]);
  }
  return graph;
}

// Two hubs that can be exchanged, with many paths between them.
static Graph theta(Bench *bench, uint32_t path_count, uint32_t length) {
  Graph graph = sample_random(bench, 2, 0, 1);
  for (uint32_t path = 0; path < path_count; path++) {
    for (uint32_t i = 0; i < length; i++) {
      uint32_t node = graph_add_node(&graph, bench->palette[0]);
      add_both_ways(&graph, i ? node - 1 : 0, node, bench->palette[0]);
    }
    add_both_ways(&graph, graph.node_count - 1, 1, bench->palette[0]);
  }
  return graph;
}

// Hubs joined as in the frame, which is taken over, each with directed triangles through it.
static Graph flowers(Bench *bench, Graph frame, uint32_t petal_count) {
  for (uint32_t i = 0, hub_count = frame.node_count; i < hub_count * petal_count; i++) {
    uint32_t a = graph_add_node(&frame, bench->palette[0]), b = graph_add_node(&frame, bench->palette[0]);
    graph_add_edge(&frame, i % hub_count, a, bench->palette[0]);
    graph_add_edge(&frame, a, b, bench->palette[0]);
    graph_add_edge(&frame, b, i % hub_count, bench->palette[0]);
  }
  return frame;
}

static void hubs_that_are_not_interchangeable_are_ordered(void **state) {
  (void)state;
  Bench *bench = bench_new(10), *other = bench_new(11);
  for (uint32_t round = 0; round < 40; round++)
    assert_numbering_is_ignored(bench, flowers(bench, sample_regular(bench, 3 + round % 5, 2, false), 20), other);
  bench_destroy(bench);
  bench_destroy(other);
}

// Frees the graph. Its canonical form is left out, since nauty would take minutes.
static void assert_certificate_ignores_numbering(Bench *bench, Graph graph, Bench *other) {
  Graph renumbered = sample_renumbered(bench, &graph, other);
  require(hash_equal(bench_certify(bench, &graph), bench_certify(other, &renumbered)));
  graph_free(&graph);
  graph_free(&renumbered);
}

static void large_graphs_that_refinement_leaves_tied_are_certified(void **state) {
  (void)state;
  Bench *bench = bench_new(14), *other = bench_new(15);
  assert_certificate_ignores_numbering(bench, sample_regular(bench, 20000, 2, true), other);
  assert_certificate_ignores_numbering(bench, flowers(bench, arms(bench, 4000, 0, 0), 2), other);
  assert_certificate_ignores_numbering(bench, flowers(bench, sample_regular(bench, 3000, 2, true), 2), other);
  assert_certificate_ignores_numbering(bench, flowers(bench, grid(bench, 40, 50, true), 3), other);
  bench_destroy(bench);
  bench_destroy(other);
}

// With a cubic cost anywhere, this would not end.
static void large_symmetric_graphs_are_labelled(void **state) {
  (void)state;
  Bench *bench = bench_new(6), *other = bench_new(7);
  for (uint32_t length = 1; length <= 2; length++) {
    assert_numbering_is_ignored(bench, arms(bench, 0, 16000, length), other);
    assert_numbering_is_ignored(bench, arms(bench, 1, 16000, length), other);
    assert_numbering_is_ignored(bench, arms(bench, 40, 16000, length), other);
  }
  assert_numbering_is_ignored(bench, theta(bench, 8000, 1), other);
  assert_numbering_is_ignored(bench, theta(bench, 8000, 2), other);
  assert_numbering_is_ignored(bench, flowers(bench, grid(bench, 1, 5, true), 1000), other);
  assert_numbering_is_ignored(bench, arms(bench, 5000, 0, 0), other);
  assert_numbering_is_ignored(bench, grid(bench, 1, 20000, false), other);
  assert_numbering_is_ignored(bench, grid(bench, 70, 70, false), other);
  assert_numbering_is_ignored(bench, grid(bench, 50, 50, true), other);
  bench_destroy(bench);
  bench_destroy(other);
}

typedef struct {
  atomic_bool *stop;
  clockid_t clock;
  double deadline;
} Alarm;

static double seconds_on(clockid_t clock) {
  struct timespec now;
  clock_gettime(clock, &now);
  return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static void *raise_stop(void *argument) {
  Alarm *alarm = argument;
  while (seconds_on(alarm->clock) < alarm->deadline) sched_yield();
  atomic_store(alarm->stop, true);
  return NULL;
}

// A long ring of triangles in pairs is beyond folding, and would keep nauty busy for many minutes.
static void a_stop_inside_nauty_harms_no_later_call(void **state) {
  (void)state;
  Bench *bench = bench_new(8);
  Graph hard = flowers(bench, arms(bench, 4000, 0, 0), 2), torus = grid(bench, 12, 12, true);
  Hash expected = bench_certify(bench, &torus);
  Graph form = {0}, expected_form = canonical(bench, &torus);
  Alarm alarm = {.stop = &bench->stop};
  assert_int_equal(pthread_getcpuclockid(pthread_self(), &alarm.clock), 0);
  alarm.deadline = seconds_on(alarm.clock) + 0.3;
  pthread_t thread;
  assert_int_equal(pthread_create(&thread, NULL, raise_stop, &alarm), 0);
  assert_false(canonical_form(bench->certifier, &hard, bench->kinds, &form));
  assert_int_equal(pthread_join(thread, NULL), 0);
  atomic_store(&bench->stop, false);
  assert_true(hash_equal(bench_certify(bench, &torus), expected));
  require(canonical_form(bench->certifier, &torus, bench->kinds, &form));
  assert_true(graph_equal(&form, &expected_form));
  Graph *all[] = {&hard, &torus, &form, &expected_form};
  for (size_t i = 0; i < COUNT_OF(all); i++) graph_free(all[i]);
  bench_destroy(bench);
}

typedef struct {
  atomic_bool *stop, done;
} Flicker;

static void *flicker_stop(void *argument) {
  Flicker *flicker = argument;
  for (long round = 0; !atomic_load(&flicker->done); round++) {
    nanosleep(&(struct timespec){.tv_nsec = 1000L << round % 15}, NULL);
    atomic_store(flicker->stop, true);
    sched_yield();
    atomic_store(flicker->stop, false);
  }
  return NULL;
}

// A branch that was stopped must not pass for one that lost, even if the flag is down again at once.
static void a_brief_stop_anywhere_gives_no_wrong_certificate(void **state) {
  (void)state;
  Bench *bench = bench_new(9);
  Graph graph = flowers(bench, sample_regular(bench, 60, 2, true), 2);
  Hash expected = bench_certify(bench, &graph), certificate;
  Flicker flicker = {.stop = &bench->stop};
  pthread_t thread;
  assert_int_equal(pthread_create(&thread, NULL, flicker_stop, &flicker), 0);
  uint32_t stopped = 0, finished = 0, wrong = 0;
  while (stopped < 100 || finished < 100) {
    bool done = certify(bench->certifier, &graph, bench->kinds, &certificate);
    stopped += !done;
    finished += done;
    wrong += done && !hash_equal(certificate, expected);
  }
  atomic_store(&flicker.done, true);
  assert_int_equal(pthread_join(thread, NULL), 0);
  assert_int_equal(wrong, 0);
  graph_free(&graph);
  bench_destroy(bench);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(numbering_and_interning_do_not_matter),
      cmocka_unit_test(unions_of_regular_parts_are_ordered),
      cmocka_unit_test(certificates_are_equal_exactly_for_isomorphic_graphs),
      cmocka_unit_test(certificates_agree_with_canonical_forms),
      cmocka_unit_test(a_node_and_an_edge_cannot_trade_kinds),
      cmocka_unit_test(hubs_that_are_not_interchangeable_are_ordered),
      cmocka_unit_test(large_symmetric_graphs_are_labelled),
      cmocka_unit_test(large_graphs_that_refinement_leaves_tied_are_certified),
      cmocka_unit_test(a_stop_inside_nauty_harms_no_later_call),
      cmocka_unit_test(a_brief_stop_anywhere_gives_no_wrong_certificate),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
