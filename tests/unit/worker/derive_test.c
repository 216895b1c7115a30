// Derive stages: against the plain meaning, split against whole, and replayed from their derivations.
#include "tests/unit/unit.h"
#include "tests/unit/worker/rule_samples.h"
#include "tests/unit/worker/shard_rig.h"
#include "worker/occurrence.h"

static TestList random_tests(Rig *rig) {
  if (random_below(&rig->seed, 5)) return (TestList){0};
  Test test = {.kind = TEST_CONSTRAINT, .negated = random_below(&rig->seed, 2)};
  test.call = random_call(&rig->seed, &rig->desk.arena, DEFINITION_CONSTRAINT + random_below(&rig->seed, 2));
  return (TestList){1, arena_copy(&rig->desk.arena, &test, 1, sizeof test)};
}

// Few random rules delete only edges that they replace, so some are made to lean that way.
static Call random_rule(Rig *rig) {
  Call call = random_call(&rig->seed, &rig->desk.arena, DEFINITION_RULE);
  if (random_below(&rig->seed, 3)) return call;
  Definition *rule = (Definition *)call.definition;
  Item *items = (Item *)rule->items;
  uint32_t *deleted = (uint32_t *)rule->deleted;
  rule->deleted_count = 0;
  for (uint32_t handle = 0; handle < rule->pattern.item_count; handle++) {
    items[handle].optional = false;
    if (!items[handle].is_edge) continue;
    items[handle].label.text = NULL;
    deleted[rule->deleted_count++] = handle;
  }
  return call;
}

static Stage random_stage(Rig *rig, uint64_t most_matches) {
  Stage stage = {.kind = STAGE_DERIVE, .branch_count = 1 + random_below(&rig->seed, 3)};
  Branch *branches = arena_new(&rig->desk.arena, stage.branch_count, sizeof *branches);
  for (uint32_t i = 0; i < stage.branch_count; i++) {
    branches[i].before = random_tests(rig);
    branches[i].rule = random_rule(rig);
    branches[i].call = i + 1;
    branches[i].parallel = random_below(&rig->seed, 3) == 0;
    branches[i].limit = random_below(&rig->seed, 3) ? most_matches : random_below(&rig->seed, 4);
    branches[i].after = random_tests(rig);
  }
  stage.branches = branches;
  stage.schema = random_tests(rig);
  stage.tests = random_tests(rig);
  stage.goal = random_tests(rig).tests;
  stage.distinct = random_below(&rig->seed, 2);
  return stage;
}

static bool passes(Rig *rig, TestList tests, const Graph *graph) {
  if (tests.count == 0) return true;
  Call call = tests.tests->call;
  Rows rows = plain_matches(&rig->desk, call, graph);
  free(rows.items);
  return ((rows.count > 0) != (call.definition->kind == DEFINITION_CONDITIONAL)) != tests.tests->negated;
}

// Goes through the successors that the stage should give, beside those that it gave.
typedef struct {
  Rig *rig;
  const Stage *stage;
  const Outcome *outcome;
  IdMap seen;
  size_t kept;
  uint64_t derived, passed;
  bool goal_found;
} Audit;

// The plain result has the items that stay first and in order, which tells what each must have become.
static void check_maps(const Definition *rule, const Graph *parent, const Row *rows, size_t count, const Graph *plain,
                       const Occurrence *occurrence) {
  const Graph *child = &occurrence->child;
  for (uint32_t node = 0, place = 0; node < parent->node_count; node++) {
    uint32_t image = occurrence->node_map[node];
    assert_int_equal(image == NO_ITEM, plain_deletes(rule, parent, rows, count, false, node));
    if (image == NO_ITEM) continue;
    assert_true(image == node || node >= child->node_count);
    assert_int_equal(child->nodes[image], plain->nodes[place++]);
  }
  for (uint32_t edge = 0, place = 0; edge < parent->edge_count; edge++) {
    uint32_t image = occurrence->edge_map[edge];
    assert_int_equal(image == NO_ITEM, plain_deletes(rule, parent, rows, count, true, edge));
    if (image == NO_ITEM) continue;
    assert_int_equal(child->edges[image].kind, plain->edges[place++].kind);
    assert_int_equal(child->edges[image].source, occurrence->node_map[parent->edges[edge].source]);
    assert_int_equal(child->edges[image].target, occurrence->node_map[parent->edges[edge].target]);
  }
}

// The tests may read id(), so they are tried on the engine's numbering, which the replay gives.
static void audit_application(Audit *audit, GraphId member, const Graph *parent, const Branch *branch, const Row *rows,
                              size_t count) {
  Rig *rig = audit->rig;
  const Stage *stage = audit->stage;
  uint32_t width = branch->rule.definition->pattern.item_count;
  uint32_t *bindings = arena_new(&rig->desk.arena, count * width, sizeof *bindings);
  for (size_t i = 0; i < count; i++) memcpy(bindings + i * width, rows[i].bindings, width * sizeof *bindings);
  Derivation expected = {member, branch->call, (uint32_t)count * width, bindings};
  Graph plain = {0};
  Occurrence occurrence;
  Error error;
  bool applies = plain_rewrite(&rig->desk, branch->rule, parent, rows, count, &plain);
  assert_int_equal(occurrence_replay(parent, rig->desk.runtime.kinds, branch->rule, &expected, &occurrence, &error),
                   applies);
  const Graph *child = &occurrence.child;
  Hash certificate = rig_certify(rig, child);
  assert_true(hash_equal(certificate, rig_certify(rig, &plain)));
  if (applies) check_maps(branch->rule.definition, parent, rows, count, &plain, &occurrence);
  bool passed = applies && passes(rig, stage->schema, child) && passes(rig, branch->after, child) &&
                passes(rig, stage->tests, child);
  audit->derived += applies;
  audit->passed += passed;
  if (passed && (!stage->distinct || (*id_map_insert(&audit->seen, certificate.low))++ == 0)) {
    require(audit->kept < audit->outcome->kept.count);
    GraphId id = audit->outcome->kept.items[audit->kept++];
    Graph stored = rig_graph(rig, id);
    Derivation derivation = rig_derivation(rig, id);
    assert_true(graph_equal(&stored, child));
    assert_true(derivation.parent == member && derivation.call == branch->call &&
                derivation.binding_count == expected.binding_count);
    assert_memory_equal(derivation.bindings, bindings, expected.binding_count * sizeof *bindings);
    audit->goal_found |= stage->goal && passes(rig, (TestList){1, stage->goal}, child);
    graph_free(&stored);
  }
  occurrence_free(&occurrence);
  graph_free(&plain);
}

static void audit_member(Audit *audit, GraphId member) {
  Desk *desk = &audit->rig->desk;
  Host host = {.graph = rig_graph(audit->rig, member), .kinds = desk->runtime.kinds};
  host_index(&host);
  for (uint32_t i = 0; i < audit->stage->branch_count; i++) {
    const Branch *branch = &audit->stage->branches[i];
    if (!passes(audit->rig, branch->before, &host.graph)) continue;
    Rows rows = planned_matches(matcher_new(&(Compilation){&desk->runtime, &desk->arena, branch->rule}), &host, NULL);
    size_t count = rows.count < branch->limit ? rows.count : branch->limit;
    if (branch->parallel && count) audit_application(audit, member, &host.graph, branch, rows.items, count);
    for (size_t k = 0; k < count && !branch->parallel; k++)
      audit_application(audit, member, &host.graph, branch, &rows.items[k], 1);
    free(rows.items);
  }
  host_free(&host);
}

static void audit_outcome(Rig *rig, const Stage *stage, Ids members, const Outcome *outcome) {
  Audit audit = {.rig = rig, .stage = stage, .outcome = outcome};
  assert_false(outcome->failed);
  for (size_t i = 0; i < members.count; i++) audit_member(&audit, members.items[i]);
  assert_int_equal(outcome->kept.count, audit.kept);
  assert_int_equal(outcome->derived, audit.derived);
  assert_int_equal(outcome->passed, audit.passed);
  assert_int_equal(outcome->goal, audit.goal_found ? GOAL_FOUND : GOAL_ABSENT);
  id_map_free(&audit.seen);
}

// Runs and jumps among all the graphs so far, more often the later ones.
static Ids random_members(Rig *rig, size_t count) {
  Ids members = {0};
  for (GraphId id = rig->next_id; members.count < count; id++) {
    uint32_t stored = (uint32_t)rig->next_id - 1;
    if (id == rig->next_id || random_below(&rig->seed, 3) == 0)
      id = stored - random_below(&rig->seed, 1 + random_below(&rig->seed, stored));
    vector_push(&members, id);
  }
  return members;
}

static void stages_give_what_the_language_says_however_they_are_split(void **state) {
  (void)state;
  size_t kept = 0, extra_shards = 0;
  for (uint64_t round = 0; round < 1500; round++) {
    Rig rig;
    rig_open(&rig, round);
    Graph graphs[4];
    for (size_t i = 0; i < COUNT_OF(graphs); i++) graphs[i] = random_graph(&rig.seed, rig.desk.runtime.kinds, 5, 6);
    rig_plant(&rig, graphs, COUNT_OF(graphs));
    for (size_t i = 0; i < COUNT_OF(graphs); i++) graph_free(&graphs[i]);
    for (int step = 0; step < 3; step++) {
      Stage stage = random_stage(&rig, step ? 8 : UINT64_MAX);
      Ids members = random_members(&rig, 5);
      for (int split = 0; split < 2; split++) {
        Outcome outcome = rig_run(&rig, &stage, members.items, members.count, split);
        audit_outcome(&rig, &stage, members, &outcome);
        kept += outcome.kept.count;
        extra_shards += outcome.shards > members.count;
        outcome_free(&outcome);
      }
      free(members.items);
    }
    rig_close(&rig);
  }
  assert_true(kept > 5000 && extra_shards > 50);
}

static void large_graphs_go_through_bases_and_misses(void **state) {
  (void)state;
  size_t misses = 0;
  for (uint64_t round = 0; round < 20; round++) {
    Rig rig;
    rig_open(&rig, round);
    Kinds *kinds = rig.desk.runtime.kinds;
    Graph graph = random_graph(&rig.seed, kinds, 8, 12);
    // Plenty of edges that match little, and that leave the number of matches small.
    uint32_t hub = graph_add_node(&graph, kinds_intern(kinds, kinds_symbol(kinds, "Hub"), NULL, 0));
    for (int i = 0; i < 270; i++) graph_add_edge(&graph, hub, hub, graph.nodes[hub]);
    rig_plant(&rig, &graph, 1);
    graph_free(&graph);
    for (int step = 0; step < 20; step++) {
      Stage stage = random_stage(&rig, 4);
      Branch branch = {.rule = stage.branches->rule, .call = 1, .limit = 4};
      Item *items = (Item *)branch.rule.definition->items;
      for (uint32_t i = 0; i < branch.rule.definition->item_count; i++)
        if (items[i].is_edge && !items[i].label.text) items[i].label.text = "e";
      stage = (Stage){.kind = STAGE_DERIVE, .branch_count = 1, .branches = &branch, .distinct = stage.distinct};
      Ids members = random_members(&rig, step % 3 ? 1 : 4);
      Outcome outcome = rig_run(&rig, &stage, members.items, members.count, step % 2);
      audit_outcome(&rig, &stage, members, &outcome);
      outcome_free(&outcome);
      free(members.items);
    }
    misses += rig.misses;
    rig_close(&rig);
  }
  assert_true(misses > 10);
}

static void a_growing_graph_is_stored_as_its_changes(void **state) {
  (void)state;
  enum { STEPS = 3000 };
  for (int distinct = 0; distinct < 2; distinct++) {
    Rig rig;
    rig_open(&rig, 1);
    Kinds *kinds = rig.desk.runtime.kinds;
    Arena *arena = &rig.desk.arena;
    Graph graph = {0};
    graph_add_node(&graph, kinds_intern(kinds, kinds_symbol(kinds, "End"),
                                        &(Attribute){kinds_symbol(kinds, "v"), value_integer(0)}, 1));
    GraphId id = rig_plant(&rig, &graph, 1);
    graph_free(&graph);
    const Item *items =
        (const Item[]){{.label.text = "End"},
                       {.label.text = "End", .field_count = 1, .fields = field_of(arena, "v", "$0.v 1 +")},
                       {.is_edge = true, .target = 1}};
    Definition *rule = definition_of(arena, DEFINITION_RULE, items, 3, 1);
    rule->assignment_count = 1;
    rule->assignments = &(Assignment){.label.text = "Cell"};
    Branch branch = {.rule.definition = rule, .call = 1, .limit = UINT64_MAX};
    Stage stage = {.kind = STAGE_DERIVE, .branch_count = 1, .branches = &branch, .distinct = distinct};
    for (int step = 0; step < STEPS; step++) {
      Outcome outcome = rig_run(&rig, &stage, &id, 1, false);
      require(outcome.kept.count == 1);
      id = outcome.kept.items[0];
      outcome_free(&outcome);
    }
    graph = rig_graph(&rig, id);
    assert_int_equal(graph.node_count, STEPS + 1);
    assert_int_equal(kinds_get(kinds, graph.nodes[STEPS])->attributes->value.integer, STEPS);
    assert_int_equal(rig.misses, 0);
    assert_true(rig.bytes < 250 * STEPS);
    graph_free(&graph);
    rig_close(&rig);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(stages_give_what_the_language_says_however_they_are_split),
      cmocka_unit_test(large_graphs_go_through_bases_and_misses),
      cmocka_unit_test(a_growing_graph_is_stored_as_its_changes),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
