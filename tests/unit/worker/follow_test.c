// What follows a host from patch to patch, against what starts afresh: lists, the index, lookups and the recall.
#include "tests/unit/unit.h"
#include "tests/unit/worker/plain_rules.h"
#include "tests/unit/worker/rule_samples.h"

static Host fresh_host(Desk *desk, const Graph *graph) {
  Host host = {.kinds = desk->runtime.kinds};
  graph_copy(&host.graph, graph);
  host_index(&host);
  return host;
}

static void assert_holds(const ItemList *list, const bool *held, uint32_t range) {
  ItemReader reader = item_reader(list);
  uint32_t count = 0;
  for (uint32_t item = 0; item < range; item++) require(!held[item] || (item_read(&reader) == item && ++count));
  assert_int_equal(item_read(&reader), NO_ITEM);
  assert_int_equal(list->count, count);
  for (uint32_t least = range, next = NO_ITEM; least-- > 0;) {
    if (held[least]) next = least;
    require(item_list_next(list, least) == next);
  }
}

static void a_list_stays_in_order_as_it_swells_and_shrinks(void **state) {
  (void)state;
  enum { RANGE = 6000 };
  bool held[RANGE] = {0};
  ItemList list = {0};
  Arena arena = {0};
  uint64_t seed = 1;
  size_t paged = 0;
  for (uint32_t tide = 0; tide < 24; tide++) {
    // Rising, falling or scattered.
    uint32_t stride = (uint32_t[]){1, RANGE - 1, 2347}[tide / 2 % 3], item = random_below(&seed, RANGE);
    bool adds = tide % 2 == 0;
    for (uint32_t step = 0; step < (tide % 8 < 4 ? RANGE : RANGE / 2); step++, item = (item + stride) % RANGE) {
      if (held[item] != adds) (adds ? item_list_add : item_list_remove)(&list, item, &arena);
      held[item] = adds;
      require(list.count > FLAT_ITEMS || list.capacity != ITEMS_PAGED);
      if (step % 499) continue;
      assert_holds(&list, held, RANGE);
      paged += list.capacity == ITEMS_PAGED;
    }
  }
  arena_free(&arena);
  assert_true(paged > 100);
}

static void assert_same_list(ItemList a, ItemList b) {
  assert_int_equal(a.count, b.count);
  ItemReader other = item_reader(&b);
  FOR_EACH_ITEM (item, &a) require(item == item_read(&other));
  assert_int_equal(item_read(&other), NO_ITEM);
}

static void assert_indexes(Desk *desk, const Host *host, const Graph *graph) {
  assert_true(graph_equal(&host->graph, graph));
  Host fresh = fresh_host(desk, graph);
  for (uint32_t i = 0; i < graph->node_count; i++) {
    assert_int_equal(host->node_labels.items[i], fresh.node_labels.items[i]);
    assert_same_list(host->incidence.items[i].out, fresh.incidence.items[i].out);
    assert_same_list(host->incidence.items[i].in, fresh.incidence.items[i].in);
    Symbol label = i % 3 ? kinds_symbol(desk->runtime.kinds, "e") : ANY_LABEL;
    for (int outward = 0; outward < 2 && graph->node_count <= WORD_NODES; outward++)
      assert_int_equal(host_neighbours(host, i, outward, label), host_neighbours(&fresh, i, outward, label));
  }
  for (uint32_t i = 0; i < graph->edge_count; i++)
    assert_int_equal(host->edge_labels.items[i], fresh.edge_labels.items[i]);
  for (Symbol label = 0; label < desk->runtime.kinds->symbols.count; label++) {
    assert_same_list(host_labelled(host, label)->nodes, host_labelled(&fresh, label)->nodes);
    assert_same_list(host_labelled(host, label)->edges, host_labelled(&fresh, label)->edges);
  }
  host_free(&fresh);
}

// May leave an edge without its end.
static void mutate(uint64_t *seed, Kinds *kinds, Graph *graph) {
  uint32_t node = random_below(seed, graph->node_count), other = random_below(seed, graph->node_count);
  Edge *edge = graph->edge_count ? &graph->edges[random_below(seed, graph->edge_count)] : &(Edge){0};
  switch (graph->node_count ? random_below(seed, 9) : 0) {
  case 0: graph_add_node(graph, random_kind(seed, kinds, false)); break;
  case 1: graph->node_count--; break;
  case 2: graph->nodes[node] = random_kind(seed, kinds, false); break;
  case 3: graph->edge_count -= graph->edge_count > 0; break;
  case 4: edge->source = node; break;
  case 5: edge->target = node; break;
  case 6: edge->kind = random_kind(seed, kinds, true); break;
  default: graph_add_edge(graph, node, other, random_kind(seed, kinds, true));
  }
}

static void a_followed_index_equals_a_fresh_one(void **state) {
  (void)state;
  size_t followed = 0, refused = 0;
  for (uint64_t round = 0; round < 100; round++) {
    uint64_t seed = round;
    Desk desk;
    desk_open(&desk, round);
    Graph before = random_graph(&seed, desk.runtime.kinds, round % 2 ? 4 : 60, round % 10 == 1 ? 4000 : 120),
          after = {0};
    Host host = fresh_host(&desk, &before);
    Patch patch = {0}, undo = {0};
    for (int step = 0; step < 100; step++) {
      graph_copy(&before, &host.graph);
      graph_copy(&after, &before);
      for (uint32_t left = 1 + random_below(&seed, step % 20 ? 4 : 200); left; left--)
        mutate(&seed, desk.runtime.kinds, &after);
      patch_between(&patch, &before, &after);
      bool ends_exist = true;
      for (size_t i = 0; i < patch.edges.count; i++)
        ends_exist &=
            patch.edges.items[i].edge.source < after.node_count && patch.edges.items[i].edge.target < after.node_count;
      if (!ends_exist) continue;
      assert_int_equal(host_fits(&host, &patch), patch_fits(&patch, &before));
      refused += !patch_fits(&patch, &before);
      if (!patch_fits(&patch, &before)) continue;
      host_try(&host, &patch, &undo);
      assert_indexes(&desk, &host, &after);
      host_undo(&host, &undo);
      assert_indexes(&desk, &host, &before);
      host_apply(&host, &patch);
      followed += host.indexed;
      host_index(&host);
    }
    graph_free(&before);
    graph_free(&after);
    patch_free(&patch);
    patch_free(&undo);
    host_free(&host);
    desk_close(&desk);
  }
  assert_true(followed > 5000 && refused > 100);
}

static void drop_edges_without_ends(Graph *graph) {
  for (uint32_t i = graph->edge_count; i-- > 0;)
    if (graph->edges[i].source >= graph->node_count || graph->edges[i].target >= graph->node_count)
      graph->edges[i] = graph->edges[--graph->edge_count];
}

// Keeps the graph near a size, and makes links now and then.
static void random_patch(uint64_t *seed, Kinds *kinds, const Graph *graph, uint32_t size, Patch *patch) {
  Graph after = {0};
  graph_copy(&after, graph);
  for (uint32_t left = 1 + random_below(seed, random_below(seed, 300) ? 2 : 200); left; left--) {
    mutate(seed, kinds, &after);
    if (after.node_count < size / 2) graph_add_node(&after, random_kind(seed, kinds, false));
    after.node_count -= after.node_count > size;
    drop_edges_without_ends(&after);
    if (!after.edge_count) continue;
    Edge *edge = &after.edges[random_below(seed, after.edge_count)];
    if (after.edge_count > size + size / 2)
      *edge = after.edges[--after.edge_count];
    else if (random_below(seed, 6) == 0)
      graph_add_edge(&after, edge->target, edge->source, edge->kind);
  }
  patch_between(patch, graph, &after);
  graph_free(&after);
}

static Definition *with_condition(Arena *arena, Definition *rule, const char *postfix) {
  Formula condition = formula_of(arena, "%s", postfix);
  rule->pattern.condition_count = 1;
  rule->pattern.conditions = arena_copy(arena, &condition, 1, sizeof condition);
  return rule;
}

// Two edges apart, so that the search for one goes on with the other bound.
static Definition *two_edges(Arena *arena, const char *first_label, const char *condition) {
  const Item items[] = {{.label.text = first_label ? NULL : "B"},
                        {0},
                        {.is_edge = true, .label.text = first_label, .source = 0, .target = 1},
                        {0},
                        {0},
                        {.is_edge = true, .label.text = "e", .source = 3, .target = 4}};
  return with_condition(arena, definition_of(arena, DEFINITION_RULE, items, COUNT_OF(items), COUNT_OF(items)),
                        condition);
}

// Any node, unless there is an edge with a rare label elsewhere.
static Definition *edge_elsewhere(Arena *arena) {
  static const Pattern nac = {.first_item = 1, .item_count = 3};
  const Item items[] = {{0}, {0}, {0}, {.is_edge = true, .label.text = "f", .source = 1, .target = 2}};
  Definition *rule = definition_of(arena, DEFINITION_RULE, items, COUNT_OF(items), COUNT_OF(items));
  rule->pattern = (Pattern){.item_count = 1, .nac_count = 1, .nacs = &nac};
  return rule;
}

// Deletes a node and an edge that need not be at it. The condition might fail, so the node's edges are counted last.
static Definition *node_and_edge(Arena *arena) {
  static const uint32_t deleted[] = {0, 3};
  const Item items[] = {{.label.text = "B"}, {0}, {0}, {.is_edge = true, .label.text = "e", .source = 1, .target = 2}};
  Definition *rule = definition_of(arena, DEFINITION_RULE, items, COUNT_OF(items), COUNT_OF(items));
  rule->flags = MATCH_DANGLING;
  rule->deleted_count = COUNT_OF(deleted);
  rule->deleted = deleted;
  return with_condition(arena, rule, "$0 id 0 >=");
}

// Rules whose candidates fail for what lies far from them, which random ones seldom do.
static Definition *far_reader(uint64_t *seed, Arena *arena) {
  switch (random_below(seed, 3)) {
  case 0: return two_edges(arena, NULL, "$2 label 'f' = $5.v 0 = and");
  case 1: return edge_elsewhere(arena);
  default: return node_and_edge(arena);
  }
}

// Gives a sample what the samples lack: a link, and a condition that can fail or is an equation.
static void add_spice(uint64_t *seed, Arena *arena, Definition *rule) {
  Item *items = (Item *)rule->items;
  Pattern *pattern = rule->pattern.nac_count && random_below(seed, 2) ? (Pattern *)rule->pattern.nacs : &rule->pattern;
  for (uint32_t i = pattern->first_item; i + 1 < pattern->first_item + pattern->item_count; i++) {
    if (!items[i].is_edge || !items[i + 1].is_edge || random_below(seed, 2)) continue;
    items[i].half = HALF_FRONT;
    items[i + 1] = items[i];
    items[i + 1].half = HALF_BACK;
    items[i + 1].source = items[i].target;
    items[i + 1].target = items[i].source;
    break;
  }
  if (!pattern->item_count || !rule->pattern.item_count) return;
  Formula *conditions = arena_new(arena, 3, sizeof *conditions);
  if (pattern->condition_count) conditions[0] = pattern->conditions[0];
  pattern->conditions = conditions;
  for (uint32_t left = random_below(seed, 3); left; left--) {
    uint32_t a = pattern->first_item + random_below(seed, pattern->item_count);
    uint32_t b = random_below(seed, rule->pattern.item_count);
    Formula *added = &conditions[pattern->condition_count++];
    switch (random_below(seed, 5)) {
    case 0: *added = formula_of(arena, "1 $%u id $%u id + 11 %% / 0 >", a, b); break;
    case 1: *added = formula_of(arena, "$%u.v 1 $%u.v - =", a, b); break;
    case 2: *added = formula_of(arena, "$%u.v $%u.v = 1 $%u id 7 %% / 1 < and", a, b, a); break;
    case 3: *added = formula_of(arena, "$%u label $%u label <>", a, b); break;
    default: *added = formula_of(arena, "$%u.v $%u.v =", a, b);
    }
  }
}

// The first matches of a search, and how it ended.
typedef struct {
  uint32_t width, limit;
  Host *host;
  const Patch *trial; // tried at each match, unless it is NULL
  Rows rows;
  Flow flow;
  Error error;
} Outcome;

static Flow note_match(void *context, const Valuation *match) {
  Outcome *outcome = context;
  Row row = {0};
  memcpy(row.bindings, match->bindings, outcome->width * sizeof(uint32_t));
  vector_push(&outcome->rows, row);
  if (outcome->trial) {
    Patch undo = {0};
    host_try(outcome->host, outcome->trial, &undo);
    host_undo(outcome->host, &undo);
    patch_free(&undo);
  }
  return outcome->rows.count < outcome->limit ? FLOW_ON : FLOW_DONE;
}

static Outcome search(Desk *desk, Matcher *matcher, Host *host, uint32_t limit, const Patch *trial) {
  Outcome outcome = {matcher_shapes(matcher)->top->end, limit, host, .trial = trial};
  if (trial) host_reserve(host, trial->node_count, (Symbol)desk->runtime.kinds->symbols.count);
  outcome.flow = matcher_run(matcher, host, NULL, note_match, &outcome);
  if (desk->runtime.failed) outcome.error = desk->runtime.error;
  runtime_recover(&desk->runtime);
  return outcome;
}

static void assert_same_outcome(Outcome a, Outcome b) {
  assert_int_equal(a.flow, b.flow);
  assert_int_equal(a.rows.count, b.rows.count);
  if (a.rows.count) assert_memory_equal(a.rows.items, b.rows.items, a.rows.count * sizeof(Row));
  assert_string_equal(a.error.message, b.error.message);
  assert_int_equal(a.error.column, b.error.column);
  free(a.rows.items);
  free(b.rows.items);
}

static void a_matcher_that_remembers_finds_what_a_plain_one_does(void **state) {
  (void)state;
  enum { ROUNDS = 8000, FAR_ROUNDS = 1500 };
  uint64_t effort = 0, afresh = 0, endings[3] = {0};
  for (uint32_t round = 0; round < ROUNDS + FAR_ROUNDS; round++) {
    uint64_t seed = round;
    Desk desk;
    desk_open(&desk, round);
    Kinds *kinds = desk.runtime.kinds;
    Call call = random_call(&seed, &desk.arena, round % 8 ? DEFINITION_RULE : DEFINITION_CONDITIONAL);
    if (round % 7 == 0)
      call.definition =
          two_edges(&desk.arena, "f", random_below(&seed, 2) ? "$2.v $5.v <" : "$2.v $4.v = $5.v $0.v < and");
    add_spice(&seed, &desk.arena, (Definition *)call.definition);
    if (round >= ROUNDS) call.definition = far_reader(&seed, &desk.arena);
    Compilation compilation = {&desk.runtime, &desk.arena, call};
    Matcher *matcher = matcher_new(&compilation), *plain = matcher_new(&compilation);
    matcher_set_long_list(matcher, 1 + round % 3 * (round % 11 < 3 ? 4 : 1));
    matcher_set_long_list(plain, round % 4 ? UINT32_MAX : 1 + round % 3 * (round % 11 < 3 ? 4 : 1));
    uint32_t slots = matcher_shapes(matcher)->slot_count, size = slots <= 3 && round % 5 == 0 ? 70
                                                                 : slots <= 6                 ? 12
                                                                                              : 6;
    Host host = {random_graph(&seed, kinds, size, 2 * size), .kinds = kinds};
    Patch patch = {0};
    for (int step = 0; step < 150; step++) {
      host_apply(&host, step ? &patch : &(Patch){host.graph.node_count, .edge_count = host.graph.edge_count});
      host_index(&host);
      random_patch(&seed, kinds, &host.graph, size, &patch);
      if (random_below(&seed, 4) == 0) continue;
      uint32_t limit = random_below(&seed, 4) ? 1 : 20;
      Host fresh = fresh_host(&desk, &host.graph);
      Outcome expected = search(&desk, plain, &fresh, limit, NULL);
      endings[expected.flow]++;
      assert_same_outcome(search(&desk, matcher, &host, limit, step % 8 ? NULL : &patch), expected);
      host_free(&fresh);
    }
    effort += round % 4 ? 0 : matcher_effort(matcher);
    afresh += round % 4 ? 0 : matcher_effort(plain);
    patch_free(&patch);
    host_free(&host);
    desk_close(&desk);
  }
  // Even in graphs so small, where one change reaches much of them, some candidates are skipped.
  assert_true(10 * effort < 9 * afresh);
  assert_true(endings[FLOW_ON] > 10 * ROUNDS && endings[FLOW_DONE] > 10 * ROUNDS && endings[FLOW_FAILED] > ROUNDS);
}

// Each step marks the first child of a hub that is not done, so ever more failures lie before the match.
static void the_first_match_costs_about_the_change(void **state) {
  (void)state;
  enum { CHILDREN = 5000 };
  Desk desk;
  desk_open(&desk, 0);
  Kinds *kinds = desk.runtime.kinds;
  const Item items[] = {{.label.text = "Hub"},
                        {.field_count = 1, .fields = field_of(&desk.arena, "done", "false")},
                        {.is_edge = true, .source = 0, .target = 1}};
  Call call = {.definition = definition_of(&desk.arena, DEFINITION_RULE, items, 3, 3)};
  Matcher *matcher = matcher_new(&(Compilation){&desk.runtime, &desk.arena, call});
  KindId child[2], plain = kinds_intern(kinds, NO_LABEL, NULL, 0);
  for (int done = 0; done < 2; done++)
    child[done] = kinds_intern(kinds, NO_LABEL, &(Attribute){kinds_symbol(kinds, "done"), value_boolean(done)}, 1);
  Host host = {.kinds = kinds};
  graph_add_node(&host.graph, kinds_intern(kinds, kinds_symbol(kinds, "Hub"), NULL, 0));
  for (int i = 0; i < CHILDREN; i++) graph_add_edge(&host.graph, 0, graph_add_node(&host.graph, child[0]), plain);
  host_index(&host);
  for (uint32_t node = 1; node <= CHILDREN; node++) {
    Outcome outcome = search(&desk, matcher, &host, 1, NULL);
    assert_int_equal(outcome.flow, FLOW_DONE);
    assert_int_equal(outcome.rows.items[0].bindings[1], node);
    free(outcome.rows.items);
    host_apply(&host, &(Patch){CHILDREN + 1, CHILDREN, .nodes = {&(NodeWrite){node, child[1]}, 1, 1}});
  }
  assert_in_range(matcher_effort(matcher), CHILDREN, 6 * CHILDREN);
  host_free(&host);
  desk_close(&desk);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_list_stays_in_order_as_it_swells_and_shrinks),
      cmocka_unit_test(a_followed_index_equals_a_fresh_one),
      cmocka_unit_test(a_matcher_that_remembers_finds_what_a_plain_one_does),
      cmocka_unit_test(the_first_match_costs_about_the_change),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
