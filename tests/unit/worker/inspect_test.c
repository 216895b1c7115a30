// The stages that only look at graphs: tests, measures, queries and certificates.
#include "tests/unit/unit.h"
#include "tests/unit/worker/rule_samples.h"
#include "tests/unit/worker/shard_rig.h"

enum { MEMBERS = 12 };

typedef struct {
  Rig rig;
  Graph graphs[MEMBERS];
  GraphId ids[MEMBERS];
} Members;

static void open_members(Members *members, uint64_t seed) {
  rig_open(&members->rig, seed);
  for (size_t i = 0; i < MEMBERS; i++)
    members->graphs[i] = random_graph(&members->rig.seed, members->rig.desk.runtime.kinds, 4, 6);
  GraphId first = rig_plant(&members->rig, members->graphs, MEMBERS);
  for (size_t i = 0; i < MEMBERS; i++) members->ids[i] = first + i;
}

static void close_members(Members *members) {
  for (size_t i = 0; i < MEMBERS; i++) graph_free(&members->graphs[i]);
  rig_close(&members->rig);
}

// Also checks that splitting changes nothing.
static Outcome run_both_ways(Members *members, const Stage *stage) {
  Outcome whole = rig_run(&members->rig, stage, members->ids, MEMBERS, false);
  Outcome split = rig_run(&members->rig, stage, members->ids, MEMBERS, true);
  assert_false(whole.failed || split.failed);
  assert_true(slice_equal(buffer_slice(&whole.data), buffer_slice(&split.data)));
  assert_int_equal(whole.goal, split.goal);
  outcome_free(&split);
  return whole;
}

static Test random_test(Rig *rig, int depth) {
  static const char *const node_labels[] = {"A", "A", "B"}, *const edge_labels[] = {"e", "e", "f"};
  Test test = {.kind = random_below(&rig->seed, TEST_UNIQUE + 1), .negated = random_below(&rig->seed, 2)};
  if (test.kind == TEST_CONSTRAINT) {
    test.call = random_call(&rig->seed, &rig->desk.arena, DEFINITION_CONSTRAINT + random_below(&rig->seed, 2));
  } else if (test.kind == TEST_CLAUSE) {
    test.part_count = depth < 2 ? random_below(&rig->seed, 4) : 0;
    Test *parts = arena_new(&rig->desk.arena, test.part_count, sizeof *parts);
    for (uint32_t i = 0; i < test.part_count; i++) parts[i] = random_test(rig, depth + 1);
    test.parts = parts;
  } else {
    test.labels = test.kind == TEST_EDGE_LABELS ? edge_labels : node_labels;
    test.label_count = test.kind < TEST_TO_ONE ? random_below(&rig->seed, 4) : 0;
    test.subject = test.kind == TEST_UNIQUE ? "A" : test.kind >= TEST_SOURCE_ROLES ? "e" : NULL;
    test.key = test.kind == TEST_UNIQUE ? "v" : NULL;
  }
  return test;
}

static bool labelled(Kinds *kinds, KindId kind, const char *const *labels, uint32_t count) {
  for (uint32_t i = 0; i < count; i++)
    if (kinds_get(kinds, kind)->label == kinds_symbol(kinds, labels[i])) return true;
  return false;
}

static bool nodes_offend(Kinds *kinds, const Test *test, KindId a, KindId b, bool same) {
  if (test->kind == TEST_NODE_LABELS) return !labelled(kinds, a, test->labels, test->label_count);
  if (test->kind != TEST_UNIQUE || same || !labelled(kinds, a, &test->subject, 1) ||
      !labelled(kinds, b, &test->subject, 1))
    return false;
  Symbol key = kinds_symbol(kinds, test->key);
  return value_equal(kind_attribute(kinds_get(kinds, a), key), kind_attribute(kinds_get(kinds, b), key));
}

static bool edges_offend(Kinds *kinds, const Test *test, const Graph *graph, Edge a, Edge b) {
  if (test->kind == TEST_EDGE_LABELS) return !labelled(kinds, a.kind, test->labels, test->label_count);
  if (!test->subject || !labelled(kinds, a.kind, &test->subject, 1) || !labelled(kinds, b.kind, &test->subject, 1))
    return false;
  switch (test->kind) {
  case TEST_SOURCE_ROLES: return !labelled(kinds, graph->nodes[a.source], test->labels, test->label_count);
  case TEST_TARGET_ROLES: return !labelled(kinds, graph->nodes[a.target], test->labels, test->label_count);
  case TEST_TO_ONE: return a.source == b.source && a.target != b.target;
  case TEST_FROM_ONE: return a.source != b.source && a.target == b.target;
  default: return false;
  }
}

static bool plainly_holds(Desk *desk, const Test *test, const Graph *graph) {
  bool holds = test->kind != TEST_CLAUSE;
  if (test->kind == TEST_CONSTRAINT) {
    Rows rows = plain_matches(desk, test->call, graph);
    holds = test->call.definition->kind == DEFINITION_CONDITIONAL ? rows.count == 0 : rows.count > 0;
    free(rows.items);
  }
  for (uint32_t i = 0; i < test->part_count; i++) holds |= plainly_holds(desk, &test->parts[i], graph);
  for (uint32_t a = 0; a < graph->node_count; a++)
    for (uint32_t b = 0; b < graph->node_count; b++)
      holds &= !nodes_offend(desk->runtime.kinds, test, graph->nodes[a], graph->nodes[b], a == b);
  for (uint32_t a = 0; a < graph->edge_count; a++)
    for (uint32_t b = 0; b < graph->edge_count; b++)
      holds &= !edges_offend(desk->runtime.kinds, test, graph, graph->edges[a], graph->edges[b]);
  return holds != test->negated;
}

static void filters_and_finds_agree_with_the_definitions(void **state) {
  (void)state;
  for (uint64_t round = 0; round < 500; round++) {
    Members members;
    open_members(&members, round);
    Test tests[] = {random_test(&members.rig, 0), random_test(&members.rig, 0)};
    Stage stage = {.kind = STAGE_FILTER, .tests = {1 + round % 2, tests}};
    Outcome filtered = run_both_ways(&members, &stage);
    require(filtered.data.size == MEMBERS);
    bool any = false;
    for (size_t i = 0; i < MEMBERS; i++) {
      bool holds = true;
      for (uint32_t k = 0; k < stage.tests.count; k++)
        holds &= plainly_holds(&members.rig.desk, &tests[k], &members.graphs[i]);
      assert_int_equal(filtered.data.data[i], holds);
      any |= holds;
    }
    stage.kind = STAGE_FIND;
    Outcome found = run_both_ways(&members, &stage);
    assert_int_equal(found.goal, any ? GOAL_FOUND : GOAL_ABSENT);
    outcome_free(&filtered);
    outcome_free(&found);
    close_members(&members);
  }
}

static void check_row(Cursor *in, size_t place, const Definition *query, const Row *row, const Graph *graph,
                      const Kinds *kinds) {
  assert_int_equal(cursor_varint(in), place);
  Slice text = cursor_sized(in);
  json_t *given = json_loadb((const char *)text.data, text.size, 0, NULL), *expected = json_object();
  for (uint32_t handle = 0; handle < query->pattern.item_count; handle++) {
    uint32_t item = row->bindings[handle];
    if (!query->items[handle].name) continue;
    json_object_set_new(expected, query->items[handle].name,
                        item == NO_ITEM                ? json_null()
                        : query->items[handle].is_edge ? graph_edge_json(graph, kinds, item)
                                                       : graph_node_json(graph, kinds, item));
  }
  assert_true(json_equal(given, expected));
  json_decref(given);
  json_decref(expected);
}

static void a_query_gives_each_match_as_a_row(void **state) {
  (void)state;
  for (uint64_t round = 0; round < 60; round++) {
    Members members;
    open_members(&members, round);
    Desk *desk = &members.rig.desk;
    Stage stage = {.kind = STAGE_QUERY, .query = random_call(&members.rig.seed, &desk->arena, DEFINITION_QUERY)};
    Outcome outcome = run_both_ways(&members, &stage);
    Cursor in = cursor_over(buffer_slice(&outcome.data));
    Matcher *matcher = matcher_new(&(Compilation){&desk->runtime, &desk->arena, stage.query});
    Host host = {.kinds = desk->runtime.kinds};
    for (size_t i = 0; i < MEMBERS; i++) {
      graph_copy(&host.graph, &members.graphs[i]);
      host_build_index(&host);
      Rows rows = planned_matches(matcher, &host, NULL);
      for (size_t k = 0; k < rows.count; k++)
        check_row(&in, i, stage.query.definition, &rows.items[k], &host.graph, host.kinds);
      free(rows.items);
    }
    assert_true(cursor_finished(&in));
    host_free(&host);
    outcome_free(&outcome);
    close_members(&members);
  }
}

static void members_get_their_certificates(void **state) {
  (void)state;
  Members members;
  open_members(&members, 1);
  Outcome outcome = run_both_ways(&members, &(Stage){.kind = STAGE_CERTIFY});
  require(outcome.data.size == MEMBERS * sizeof(Hash));
  for (size_t i = 0; i < MEMBERS; i++) {
    Hash expected = rig_certify(&members.rig, &members.graphs[i]);
    assert_memory_equal(outcome.data.data + i * sizeof(Hash), &expected, sizeof(Hash));
  }
  outcome_free(&outcome);
  close_members(&members);
}

static void measures_are_read(void **state) {
  (void)state;
  Rig rig;
  rig_open(&rig, 1);
  Arena *arena = &rig.desk.arena;
  Kinds *kinds = rig.desk.runtime.kinds;
  Graph graph = {0};
  const Value values[] = {value_integer(4), value_null(), value_float(-1.5), value_integer(9)};
  for (size_t i = 0; i < COUNT_OF(values); i++)
    graph_add_node(&graph, kinds_intern(kinds, NO_LABEL, &(Attribute){kinds_symbol(kinds, "v"), values[i]}, 1));
  Buffer target = {0};
  block_of_graph(&target, &graph, kinds);
  graph_add_edge(&graph, 0, 1, graph.nodes[1]);
  GraphId id = rig_plant(&rig, &graph, 1);

  Call nodes = {.definition = definition_of(arena, DEFINITION_QUERY, &(Item){0}, 1, 1)};
  Formula v = formula_of(arena, "$0.v");
  const Measure *parts = (const Measure[]){
      {.kind = MEASURE_NODES}, {.kind = MEASURE_NUMBER, .number = value_integer(3)}, {.kind = MEASURE_EDGES}};
  const Measure *measures = (const Measure[]){
      {.kind = MEASURE_COUNT, .query = nodes},
      {.kind = MEASURE_SUM, .query = nodes, .formula = v},
      {.kind = MEASURE_MIN, .query = nodes, .formula = v},
      {.kind = MEASURE_MAX, .query = nodes, .formula = v},
      {.kind = MEASURE_MAX, .query = nodes, .formula = formula_of(arena, "$0.gone")},
      {.kind = MEASURE_ADD, .operand_count = 3, .operands = parts},
      {.kind = MEASURE_SUBTRACT, .operand_count = 3, .operands = parts},
      {.kind = MEASURE_SUBTRACT, .operand_count = 1, .operands = parts},
      {.kind = MEASURE_MULTIPLY, .operand_count = 2, .operands = parts},
      {.kind = MEASURE_DISTANCE, .target = buffer_slice(&target)},
  };
  Stage stage = {.kind = STAGE_MEASURE, .measure_count = 10, .measures = measures};
  Outcome outcome = rig_run(&rig, &stage, &id, 1, false);
  Buffer text = {0};
  for (Cursor in = cursor_over(buffer_slice(&outcome.data)); cursor_left(&in); buffer_byte(&text, ' '))
    value_text(&text, value_decode(&in, arena));
  assert_string_equal(buffer_string(&text), "4 11.5 -1.5 9 0 8 0 -4 12 1 ");
  outcome_free(&outcome);

  stage.measure_count = 1;
  stage.measures = &(Measure){.kind = MEASURE_SUM, .query = nodes, .formula = formula_of(arena, "'s'")};
  outcome = rig_run(&rig, &stage, &id, 1, false);
  assert_true(outcome.failed);
  assert_string_equal(outcome.error.message, "a measure needs numbers, not a string, in query sample, on graph 1");
  outcome_free(&outcome);
  buffer_free(&text);
  buffer_free(&target);
  graph_free(&graph);
  rig_close(&rig);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(filters_and_finds_agree_with_the_definitions),
      cmocka_unit_test(a_query_gives_each_match_as_a_row),
      cmocka_unit_test(members_get_their_certificates),
      cmocka_unit_test(measures_are_read),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
