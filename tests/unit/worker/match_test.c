// The planned matcher against the plain one.
#include "tests/unit/unit.h"
#include "tests/unit/worker/plain_rules.h"
#include "tests/unit/worker/rule_samples.h"

static int compare_rows(const void *a, const void *b) { return memcmp(a, b, sizeof(Row)); }

static void assert_same_rows(const Row *a, size_t a_count, Rows b) {
  assert_int_equal(a_count, b.count);
  if (a_count) assert_memory_equal(a, b.items, a_count * sizeof(Row));
  free(b.items);
}

static Rows sorted(Rows rows) {
  if (rows.count) qsort(rows.items, rows.count, sizeof(Row), compare_rows);
  return rows;
}

static Host host_of(Desk *desk, Graph graph) {
  Host host = {.graph = graph, .kinds = desk->runtime.kinds};
  host_index(&host);
  return host;
}

static void planned_matches_are_the_plain_ones(void **state) {
  (void)state;
  size_t matches = 0, unbound = 0;
  for (uint64_t round = 0; round < 6000; round++) {
    uint64_t seed = round;
    Desk desk;
    desk_open(&desk, round);
    Call call = random_call(&seed, &desk.arena, round % 8 < 4 ? DEFINITION_RULE : (DefinitionKind)(round % 4));
    Matcher *matcher = matcher_new(&(Compilation){&desk.runtime, &desk.arena, call});
    for (int i = 0; i < 4; i++) {
      // The last has few nodes with many edges each.
      Host host =
          host_of(&desk, random_graph(&seed, desk.runtime.kinds, i == 3 ? 2 : 4, i == 3 && round % 16 == 0 ? 40 : 8));
      Rows rows = sorted(plain_matches(&desk, call, &host.graph));
      assert_same_rows(rows.items, rows.count, sorted(planned_matches(matcher, &host, NULL)));
      matches += rows.count;
      unbound += rows.count && rows.items[0].bindings[1] == NO_ITEM;
      free(rows.items);
      host_free(&host);
    }
    desk_close(&desk);
  }
  assert_true(matches > 20000 && unbound > 100);
}

static void order_ignores_the_table_and_a_search_goes_on_from_any_match(void **state) {
  (void)state;
  for (uint64_t round = 0; round < 2000; round++) {
    Desk desks[2];
    Host hosts[2];
    Matcher *matchers[2];
    for (size_t i = 0; i < 2; i++) {
      uint64_t seed = round;
      desk_open(&desks[i], 2 * round + i);
      Call call = random_call(&seed, &desks[i].arena, DEFINITION_RULE);
      matchers[i] = matcher_new(&(Compilation){&desks[i].runtime, &desks[i].arena, call});
      hosts[i] = host_of(&desks[i], random_graph(&seed, desks[i].runtime.kinds, 5, 12));
    }
    Rows rows = planned_matches(matchers[0], &hosts[0], NULL);
    for (size_t from = 0; from < rows.count; from += 1 + rows.count / 8)
      assert_same_rows(rows.items + from, rows.count - from,
                       planned_matches(matchers[1], &hosts[1], rows.items[from].bindings));
    free(rows.items);
    for (size_t i = 0; i < 2; i++) {
      host_free(&hosts[i]);
      desk_close(&desks[i]);
    }
  }
}

typedef struct {
  uint64_t *seed;
  uint32_t width;
  Rows rows;
  Row bookmark;
  bool marked;
  size_t pauses;
} Relay;

static bool sometimes(void *context) { return random_below(((Relay *)context)->seed, 4) == 0; }

static Flow keep_or_mark(void *context, const Valuation *match) {
  Relay *relay = context;
  relay->bookmark = (Row){0};
  memcpy(relay->bookmark.bindings, match->bindings, relay->width * sizeof(uint32_t));
  relay->marked = sometimes(relay);
  if (!relay->marked) vector_push(&relay->rows, relay->bookmark);
  return relay->marked ? FLOW_DONE : FLOW_ON;
}

static void run_in_stretches(Matcher *matcher, const Host *host, Window window, Relay *relay) {
  for (relay->marked = false;; window.from = window.reached) {
    Row from = relay->bookmark;
    bool resumes = relay->marked;
    relay->marked = false;
    Flow flow = matcher_run_window(matcher, host, &window, resumes ? from.bindings : NULL, keep_or_mark, relay);
    assert_int_equal(flow, window.paused || relay->marked ? FLOW_DONE : FLOW_ON);
    if (flow == FLOW_ON) return;
    assert_in_range(window.reached, window.from + window.paused, window.to - 1);
    relay->pauses += window.paused;
  }
}

static void windows_with_pauses_and_bookmarks_make_up_the_whole_search(void **state) {
  (void)state;
  size_t pauses = 0, divided = 0;
  for (uint64_t round = 0; round < 3000; round++) {
    uint64_t seed = round;
    Desk desk;
    desk_open(&desk, round);
    Call call = random_call(&seed, &desk.arena, DEFINITION_RULE);
    Matcher *matcher = matcher_new(&(Compilation){&desk.runtime, &desk.arena, call});
    uint32_t size = call.definition->pattern.item_count <= 2 ? 100 : 6;
    Host host = host_of(&desk, random_graph(&seed, desk.runtime.kinds, size, 2 * size));
    Relay relay = {&seed, .width = matcher_shapes(matcher)->top->end};
    uint32_t positions = matcher_positions(matcher, &host);
    for (uint32_t from = 0, to; from <= positions; from = to) {
      to = from + 1 + random_below(&seed, size / 2);
      run_in_stretches(matcher, &host, (Window){from, to, sometimes, .context = &relay}, &relay);
    }
    pauses += relay.pauses;
    divided += positions > 1 && relay.rows.count > 1;
    assert_same_rows(relay.rows.items, relay.rows.count, planned_matches(matcher, &host, NULL));
    free(relay.rows.items);
    host_free(&host);
    desk_close(&desk);
  }
  assert_true(pauses > 1000 && divided > 300);
}

// Only patterns of up to three items, since the plain matcher tries every tuple.
static void joins_on_values_give_the_same_matches(void **state) {
  (void)state;
  size_t matches = 0;
  for (uint64_t round = 0; round < 6000; round++) {
    uint64_t seed = round;
    Desk desk;
    desk_open(&desk, round);
    Call call = random_call(&seed, &desk.arena, DEFINITION_QUERY);
    Matcher *matcher = matcher_new(&(Compilation){&desk.runtime, &desk.arena, call});
    const Shapes *shapes = matcher_shapes(matcher);
    if (shapes->slot_count >= 2 && shapes->slot_count <= 3 && shapes->top->filter_count) {
      Graph graph = random_graph(&seed, desk.runtime.kinds, 6, 6);
      while (graph.node_count < (shapes->slot_count == 2 ? 90 : 32))
        graph_add_node(&graph, random_kind(&seed, desk.runtime.kinds, false));
      Host host = host_of(&desk, graph);
      Rows rows = planned_matches(matcher, &host, NULL);
      size_t from = random_below(&seed, (uint32_t)rows.count);
      if (rows.count)
        assert_same_rows(rows.items + from, rows.count - from,
                         planned_matches(matcher, &host, rows.items[from].bindings));
      rows = sorted(rows);
      assert_same_rows(rows.items, rows.count, sorted(plain_matches(&desk, call, &host.graph)));
      matches += rows.count;
      free(rows.items);
      host_free(&host);
    }
    desk_close(&desk);
  }
  assert_true(matches > 100000);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(planned_matches_are_the_plain_ones),
      cmocka_unit_test(order_ignores_the_table_and_a_search_goes_on_from_any_match),
      cmocka_unit_test(windows_with_pauses_and_bookmarks_make_up_the_whole_search),
      cmocka_unit_test(joins_on_values_give_the_same_matches),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
