// What the engine does with failing expressions, limits, malformed shards and the stop flag.
#include "proto/base/limits.h"
#include "tests/unit/unit.h"
#include "tests/unit/worker/rule_samples.h"
#include "tests/unit/worker/shard_rig.h"
#include "worker/occurrence.h"

#include <pthread.h>

static int set_up(void **state) {
  rig_open(*state = memory_new(1, sizeof(Rig)), 1);
  return 0;
}

static int tear_down(void **state) {
  rig_close(*state);
  free(*state);
  return 0;
}

// A graph of so many nodes, each with this value of v.
static GraphId plant_nodes(Rig *rig, uint32_t count, Value v) {
  Kinds *kinds = rig->desk.runtime.kinds;
  KindId kind = kinds_intern(kinds, NO_LABEL, &(Attribute){kinds_symbol(kinds, "v"), v}, 1);
  Graph graph = {0};
  while (graph.node_count < count) graph_add_node(&graph, kind);
  GraphId id = rig_plant(rig, &graph, 1);
  graph_free(&graph);
  return id;
}

static Stage stage_of(Rig *rig, const Definition *rule, bool parallel, uint64_t limit) {
  Branch branch = {.rule.definition = rule, .call = 1, .parallel = parallel, .limit = limit};
  return (Stage){
      .kind = STAGE_DERIVE, .branch_count = 1, .branches = arena_copy(&rig->desk.arena, &branch, 1, sizeof branch)};
}

// Reads a node and creates one whose v is given.
static Definition *copying_rule(Rig *rig, const char *postfix) {
  const Item *items = (const Item[]){{0}, {.field_count = 1, .fields = field_of(&rig->desk.arena, "v", postfix)}};
  return definition_of(&rig->desk.arena, DEFINITION_RULE, items, 2, 1);
}

static Answer answer_at_once(Rig *rig, const Shard *shard) {
  Answer answer;
  Offer *offer;
  require(engine_answer(rig->engines[0], shard, &answer, &offer) && !offer);
  return answer;
}

static Answer run(Rig *rig, const Stage *stage, const GraphId *members, size_t count) {
  Shard shard = rig_shard(rig, stage, members, count, false);
  return answer_at_once(rig, &shard);
}

static void a_failure_names_the_rule_the_place_and_the_graph(void **state) {
  Rig *rig = *state;
  GraphId members[] = {plant_nodes(rig, 1, value_integer(2)), plant_nodes(rig, 1, value_integer(0))};
  Stage stage = stage_of(rig, copying_rule(rig, "1 $0.v /"), false, UINT64_MAX);
  stage.distinct = true;
  Answer answer = run(rig, &stage, members, 2);
  assert_true(answer.failed && answer.error.status == STATUS_FAILED && answer.finished == 1);
  assert_string_equal(answer.error.message, "division by zero: 1 / 0, in rule sample, on graph 2");
  assert_string_equal(answer.error.file, "sample.gta");
  assert_true(answer.error.line == 7 && answer.error.column == 3);

  stage = stage_of(rig, copying_rule(rig, "$0"), false, UINT64_MAX);
  assert_string_equal(run(rig, &stage, members, 1).error.message,
                      "an attribute cannot hold a node, in rule sample, on graph 1");
}

static void a_failing_test_fails_the_stage_but_a_failing_goal_does_not(void **state) {
  Rig *rig = *state;
  GraphId member = plant_nodes(rig, 1, value_integer(2));
  Definition *constraint = definition_of(&rig->desk.arena, DEFINITION_CONSTRAINT, &(Item){0}, 1, 1);
  Formula condition = formula_of(&rig->desk.arena, "1 $0.v / 0 >");
  constraint->pattern.condition_count = 1;
  constraint->pattern.conditions = &condition;
  Test test = {.kind = TEST_CONSTRAINT, .call.definition = constraint};
  Stage stage = stage_of(rig, copying_rule(rig, "0"), false, UINT64_MAX);
  stage.goal = &test;
  for (int distinct = 0; distinct < 2; distinct++) {
    stage.distinct = distinct;
    Outcome outcome = rig_run(rig, &stage, &member, 1, false);
    assert_true(!outcome.failed && outcome.goal == GOAL_UNKNOWN && outcome.kept.count == 1);
    outcome_free(&outcome);
  }
  stage.schema = (TestList){1, &test};
  assert_string_equal(run(rig, &stage, &member, 1).error.message,
                      "division by zero: 1 / 0, in constraint sample, on a successor of graph 1");
}

static void a_graph_has_a_limit(void **state) {
  Rig *rig = *state;
  enum { CREATED = 10000 };
  GraphId member = plant_nodes(rig, LIMIT_GRAPH_ITEMS / CREATED + 1, value_null());
  Item *items = arena_new(&rig->desk.arena, CREATED + 1, sizeof *items);
  Stage stage =
      stage_of(rig, definition_of(&rig->desk.arena, DEFINITION_RULE, items, CREATED + 1, 1), true, UINT64_MAX);
  Answer answer = run(rig, &stage, &member, 1);
  assert_true(answer.failed && answer.error.line == 5);
  assert_string_equal(
      answer.error.message,
      "the result would have more than the limit of 50000000 nodes and edges, in rule sample, on graph 1");
}

// Reads so many unrelated nodes.
static Definition *loose_rule(Rig *rig, uint32_t nodes) {
  return definition_of(&rig->desk.arena, DEFINITION_RULE, arena_new(&rig->desk.arena, nodes, sizeof(Item)), nodes,
                       nodes);
}

// With 10^24 matches, these end only if they look at no more than they need.
static void matches_that_are_not_wanted_are_not_sought(void **state) {
  Rig *rig = *state;
  GraphId member = plant_nodes(rig, 1000, value_null());
  Stage stage = stage_of(rig, loose_rule(rig, 8), false, 1);
  Answer answer = run(rig, &stage, &member, 1);
  assert_true(answer.finished == 1 && answer.derived == 1);

  stage = stage_of(rig, loose_rule(rig, 8), false, UINT64_MAX);
  Shard shard = rig_shard(rig, &stage, &member, 1, false);
  shard.max_outputs = 5;
  answer = answer_at_once(rig, &shard);
  assert_true(answer.finished == 0 && answer.derived == 5 && answer.resume.size > 0);
}

static void *raise_flag(void *flag) {
  atomic_store((atomic_bool *)flag, true);
  return NULL;
}

static void the_stop_flag_ends_an_endless_search(void **state) {
  Rig *rig = *state;
  GraphId member = plant_nodes(rig, 1000, value_null());
  Definition *query = loose_rule(rig, 8);
  query->kind = DEFINITION_QUERY;
  Measure count = {.kind = MEASURE_COUNT, .query.definition = query};
  Shard shard =
      rig_shard(rig, &(Stage){.kind = STAGE_MEASURE, .measure_count = 1, .measures = &count}, &member, 1, false);
  for (int round = 0; round < 50; round++) {
    pthread_t thread;
    Answer answer;
    Offer *offer;
    require(pthread_create(&thread, NULL, raise_flag, &rig->desk.stop) == 0);
    assert_false(engine_answer(rig->engines[0], &shard, &answer, &offer));
    pthread_join(thread, NULL);
    atomic_store(&rig->desk.stop, false);
  }
  Stage stage = stage_of(rig, loose_rule(rig, 1), false, 3);
  assert_int_equal(run(rig, &stage, &member, 1).derived, 3);
}

static void assert_malformed(Rig *rig, Shard shard) {
  engine_forget(rig->engines[0]);
  Answer answer = answer_at_once(rig, &shard);
  assert_true(answer.failed);
  assert_non_null(strstr(answer.error.message, "malformed shard"));
}

static void malformed_shards_get_failed_answers(void **state) {
  Rig *rig = *state;
  GraphId member = plant_nodes(rig, 3, value_null());
  Stage stage = stage_of(rig, loose_rule(rig, 2), false, UINT64_MAX);
  const Shard sound = rig_shard(rig, &stage, &member, 1, false);
  Shard shard = sound;
  shard.stage.size--;
  assert_malformed(rig, shard);
  const IdRange ranges[] = {{0, 1}, {member + 1, 1}, {member, UINT64_MAX}};
  for (size_t i = 0; i < COUNT_OF(ranges); i++) {
    shard = sound;
    shard.ranges = &ranges[i];
    assert_malformed(rig, shard);
  }
  shard = sound;
  shard.blocks = &(Block){member, {sound.blocks->bytes.data, sound.blocks->bytes.size - 1}};
  assert_malformed(rig, shard);
  shard = sound;
  shard.resume = slice_of_string("\x07");
  assert_malformed(rig, shard);

  stage.distinct = true;
  shard = rig_shard(rig, &stage, &member, 1, false);
  Answer answer;
  Offer *offer;
  require(engine_answer(rig->engines[0], &shard, &answer, &offer) && offer);
  assert_true(engine_finish(rig->engines[0], offer, (Slice){0}, &answer) && answer.failed);
}

static Slice damaged(Rig *rig, Slice bytes) {
  uint8_t *copy = arena_copy(&rig->desk.arena, bytes.data, bytes.size, 1);
  if (bytes.size)
    copy[random_below(&rig->seed, (uint32_t)bytes.size)] =
        (uint8_t)random_below(&rig->seed, random_below(&rig->seed, 2) ? 6 : 256);
  return (Slice){copy, bytes.size};
}

static void damage_spoils_no_later_answer(void **state) {
  Rig *rig = *state;
  size_t failures = 0;
  for (int round = 0; round < 3000; round++) {
    Graph graph = random_graph(&rig->seed, rig->desk.runtime.kinds, 4, 6);
    GraphId member = rig_plant(rig, &graph, 1);
    graph_free(&graph);
    Branch branch = {.rule = random_call(&rig->seed, &rig->desk.arena, DEFINITION_RULE), .limit = UINT64_MAX};
    Shard sound =
        rig_shard(rig, &(Stage){.kind = STAGE_DERIVE, .branch_count = 1, .branches = &branch}, &member, 1, false);
    sound.max_outputs = 2;
    Answer answer = answer_at_once(rig, &sound);
    Slice expected = answer.block_count ? slice_copy(&rig->desk.arena, answer.blocks[0]) : (Slice){0};

    Shard shard = sound;
    Block block = {member + 1000000, damaged(rig, sound.blocks->bytes)};
    IdRange range = {block.first, 1};
    if (round % 3 == 0) shard.stage = damaged(rig, sound.stage);
    if (round % 3 == 1) shard.resume = damaged(rig, answer.resume);
    if (round % 3 == 2) shard.blocks = &block, shard.ranges = &range;
    failures += answer_at_once(rig, &shard).failed;

    answer = answer_at_once(rig, &sound);
    assert_true(!answer.failed && slice_equal(expected, answer.block_count ? answer.blocks[0] : (Slice){0}));
  }
  assert_true(failures > 500);
}

static void an_offer_outlives_the_table_that_it_was_made_with(void **state) {
  Rig *rig = *state;
  GraphId first = plant_nodes(rig, 1, value_integer(2));
  Stage stage = stage_of(rig, copying_rule(rig, "$0.v 1 +"), false, UINT64_MAX);
  stage.distinct = true;
  Shard shard = rig_shard(rig, &stage, &first, 1, false);
  Answer answer;
  Offer *offer;
  require(engine_answer(rig->engines[0], &shard, &answer, &offer) && offer);

  char *text = arena_new(&rig->desk.arena, 4 << 20, 1);
  for (int letter = 'a'; letter < 'j'; letter++) {
    GraphId heavy = plant_nodes(rig, 1, value_string(memset(text, letter, (4 << 20) - 1)));
    assert_int_equal(run(rig, &(Stage){.kind = STAGE_CERTIFY}, &heavy, 1).finished, 1);
  }
  require(engine_finish(rig->engines[0], offer, slice_of_string("\x01"), &answer) && answer.block_count == 1);
  Slice late = slice_copy(&rig->desk.arena, answer.blocks[0]);
  stage.distinct = false;
  assert_true(slice_equal(late, run(rig, &stage, &first, 1).blocks[0]));
}

static void bindings_that_do_not_fit_are_refused(void **state) {
  Rig *rig = *state;
  Graph graph = rig_graph(rig, plant_nodes(rig, 2, value_null()));
  graph_add_edge(&graph, 0, 1, graph.nodes[0]);
  const Item *items = (const Item[]){{0}, {0}, {.is_edge = true, .target = 1}};
  Call rule = {.definition = definition_of(&rig->desk.arena, DEFINITION_RULE, items, 3, 3)};
  const struct {
    uint32_t count, bindings[4];
  } cases[] = {{3, {0, 1, 0}}, {3, {1, 0, 0}}, {3, {0, 1, 1}}, {3, {0, 1, NO_ITEM}}, {4, {0, 1, 0, 0}}, {0, {0}}};
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    Occurrence occurrence;
    Error error = {0};
    Derivation derivation = {1, 1, cases[i].count, cases[i].bindings};
    assert_int_equal(occurrence_replay(&graph, rig->desk.runtime.kinds, rule, &derivation, &occurrence, &error),
                     i == 0);
    assert_int_equal(error.status, i == 0 ? STATUS_OK : STATUS_UNAVAILABLE);
    occurrence_free(&occurrence);
  }
  graph_free(&graph);
}

#define RIGGED(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void) {
  const struct CMUnitTest tests[] = {
      RIGGED(a_failure_names_the_rule_the_place_and_the_graph),
      RIGGED(a_failing_test_fails_the_stage_but_a_failing_goal_does_not),
      RIGGED(a_graph_has_a_limit),
      RIGGED(matches_that_are_not_wanted_are_not_sought),
      RIGGED(the_stop_flag_ends_an_endless_search),
      RIGGED(malformed_shards_get_failed_answers),
      RIGGED(damage_spoils_no_later_answer),
      RIGGED(an_offer_outlives_the_table_that_it_was_made_with),
      RIGGED(bindings_that_do_not_fit_are_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
