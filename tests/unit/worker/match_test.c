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

typedef VECTOR(uint32_t) Words;

typedef struct {
  uint64_t *seed;
  Host *host; // has nodes added for a while at each visit, unless it is NULL
  Words found, bookmark;
  bool marked;
  size_t matches, pauses;
} Relay;

enum { MOST_MATCHES = 20000 };

static bool sometimes(void *context) { return random_below(((Relay *)context)->seed, 4) == 0; }

static void add_bindings(Words *words, const Valuation *match) {
  for (uint32_t i = 0; i < match->binding_count; i++) vector_push(words, match->bindings[i]);
}

static Flow keep(void *context, const Valuation *match) {
  Relay *relay = context;
  add_bindings(&relay->found, match);
  return ++relay->matches < MOST_MATCHES ? FLOW_ON : FLOW_DONE;
}

// So many that the index moves.
static void try_more_nodes(Host *host) {
  NodeWrite writes[100];
  const Graph *graph = &host->graph;
  KindId kind = kinds_intern((Kinds *)host->kinds, NO_LABEL, NULL, 0);
  for (uint32_t i = 0; i < COUNT_OF(writes); i++) writes[i] = (NodeWrite){graph->node_count + i, kind};
  Patch undo = {0};
  host_try(host,
           &(Patch){graph->node_count + COUNT_OF(writes), graph->edge_count, .nodes = {writes, COUNT_OF(writes), 0}},
           &undo);
  host_undo(host, &undo);
  patch_free(&undo);
}

static Flow keep_or_mark(void *context, const Valuation *match) {
  Relay *relay = context;
  if (relay->host && relay->matches < 3) try_more_nodes(relay->host);
  relay->marked = sometimes(relay);
  if (!relay->marked) return keep(relay, match);
  relay->bookmark.count = 0;
  add_bindings(&relay->bookmark, match);
  vector_push(&relay->bookmark, 0); // so that a match of no items has an address too
  return FLOW_DONE;
}

static void run_in_stretches(Matcher *matcher, const Host *host, Window window, Relay *relay) {
  for (;; window.from = window.reached) {
    uint32_t *from = relay->bookmark.items;
    relay->bookmark = (Words){0};
    relay->marked = false;
    Flow flow = matcher_run_window(matcher, host, &window, from, keep_or_mark, relay);
    free(from);
    assert_int_equal(flow, window.paused || relay->marked ? FLOW_DONE : FLOW_ON);
    if (flow == FLOW_ON) return;
    assert_in_range(window.reached, window.from + window.paused, window.to - 1);
    relay->pauses += window.paused;
  }
}

// Turns the rule's NACs into levels, and two of them now and then into the branches of an `either`.
static void add_levels(uint64_t *seed, Arena *arena, Definition *rule) {
  Pattern *own = &rule->pattern;
  if (!own->nac_count) return;
  bool either = own->nac_count == 2 && random_below(seed, 2);
  uint32_t count = 1 + either + own->nac_count, first = count - own->nac_count;
  Level *levels = arena_new(arena, count, sizeof *levels);
  if (either) levels[1] = (Level){LEVEL_EITHER, .end = count, .first_created = rule->item_count};
  for (uint32_t i = first; i < count; i++)
    levels[i] = (Level){either ? LEVEL_EXISTS : (Quantifier)random_below(seed, LEVEL_EITHER), .end = i + 1,
                        .pattern = own->nacs[i - first], .first_created = rule->item_count};
  own->nac_count = 0;
  rule->level_count = count;
  rule->levels = levels;
  levels[0] = definition_own_level(rule);
}

static void windows_with_pauses_and_bookmarks_make_up_the_whole_search(void **state) {
  (void)state;
  size_t pauses[2] = {0}, divided[2] = {0}; // without levels, and with
  for (uint64_t round = 0; round < 9000; round++) {
    uint64_t seed = round;
    Desk desk;
    desk_open(&desk, round);
    Call call = random_call(&seed, &desk.arena, DEFINITION_RULE);
    if (round >= 3000) add_levels(&seed, &desk.arena, (Definition *)call.definition);
    bool has_levels = call.definition->level_count;
    Matcher *matcher = matcher_new(&(Compilation){&desk.runtime, &desk.arena, call});
    uint32_t size = round < 3000 && call.definition->pattern.item_count <= 2 ? 100 : 6;
    Host host = host_of(&desk, random_graph(&seed, desk.runtime.kinds, size, 2 * size));
    Relay whole = {0}, relay = {&seed, .host = has_levels ? &host : NULL};
    if (matcher_run(matcher, &host, NULL, keep, &whole) == FLOW_ON) {
      uint32_t positions = matcher_positions(matcher, &host);
      for (uint32_t from = 0, to; from <= positions; from = to) {
        to = from + 1 + random_below(&seed, size / 2);
        run_in_stretches(matcher, &host, (Window){from, to, sometimes, .context = &relay}, &relay);
      }
      pauses[has_levels] += relay.pauses;
      divided[has_levels] += positions > 1 && relay.matches > 1;
      assert_int_equal(relay.matches, whole.matches);
      assert_int_equal(relay.found.count, whole.found.count);
      if (whole.found.count)
        assert_memory_equal(relay.found.items, whole.found.items, whole.found.count * sizeof(uint32_t));
    } else {
      assert_int_equal(whole.matches, MOST_MATCHES);
    }
    free(whole.found.items);
    free(relay.found.items);
    host_free(&host);
    desk_close(&desk);
  }
  assert_true(pauses[false] > 1000 && divided[false] > 300 && pauses[true] > 100 && divided[true] > 100);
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
