#include "coordinator/algebra/members.h"
#include "coordinator/loop/task.h"
#include "coordinator/schedule/piece.h"
#include "tests/unit/unit.h"

#include <math.h>

static Element *random_element(uint64_t *seed) {
  Element *element = element_new();
  for (uint32_t left = random_below(seed, 12); left; left--) {
    GraphId first = 1 + random_below(seed, 60);
    uint64_t count = 1 + random_below(seed, 6);
    element_add(element, first, count, random_below(seed, 2));
  }
  return element;
}

static void repeats_are_dropped_as_a_plain_scan_drops_them(void **state) {
  (void)state;
  for (uint64_t round = 0, seed = 1; round < 500; round++) {
    Element *element = random_element(&seed), *expected = element_new();
    Member *members = members_of(element);
    bool seen[70][2] = {0};
    for (uint64_t i = 0; i < element->size; i++) {
      if (!seen[members[i].graph][members[i].schema]) element_add(expected, members[i].graph, 1, members[i].schema);
      seen[members[i].graph][members[i].schema] = true;
    }
    Error error;
    require(drop_repeats(&element, (Pace){0}, &error));
    assert_true(element_equal(element, expected));
    free(members);
    element_release(element);
    element_release(expected);
  }
}

static void a_split_piece_keeps_its_members_in_order(void **state) {
  (void)state;
  for (uint64_t round = 0, seed = 2; round < 500; round++) {
    Element *element = random_element(&seed);
    Lineup lineup = {0};
    Piece *pieces = piece_insert(&lineup, NULL, 0, 0);
    for (size_t i = 0; i < element->spans.count; i++)
      piece_add_members(pieces, element->spans.items[i].first, element->spans.items[i].count);
    for (Piece *piece = pieces; piece; piece = piece->next) piece_split(piece, random_below(&seed, 9));

    uint64_t place = 0;
    for (Piece *piece = lineup.first; piece; piece = lineup.first) {
      assert_int_equal(piece->place, place);
      Walk walk = walk_outcome(&(Outcome){.range_count = piece->ranges.count, .ranges = piece->ranges.items});
      for (uint64_t i = 0; i < piece->count; i++) assert_int_equal(walk_next(&walk), element_graph(element, place++));
      lineup_drop_first(&lineup);
    }
    assert_int_equal(place, element->size);
    assert_true(lineup.count == 0 && lineup.waiting == 0);
    element_release(element);
  }
}

typedef struct {
  int turns;
  Error ending;
} Sleeper;

static void sleep_for_ever(Task *task, void *argument) {
  Sleeper *sleeper = argument;
  do sleeper->turns++;
  while (task_sleep(task, INFINITY, &sleeper->ending));
}

static void a_task_runs_only_when_woken_and_ends_when_stopped(void **state) {
  (void)state;
  Tasks tasks = {0};
  Sleeper first = {0}, second = {0};
  Task *task = task_start(&tasks, sleep_for_ever, &first);
  task_start(&tasks, sleep_for_ever, &second);
  tasks_turn(&tasks);
  tasks_turn(&tasks);
  assert_true(first.turns == 1 && second.turns == 1 && isinf(tasks_next_turn(&tasks)));
  task_wake(task);
  tasks_turn(&tasks);
  assert_true(first.turns == 2 && second.turns == 1);
  task_stop(task, &(Error){.status = STATUS_STOPPED});
  tasks_finish(&tasks, &(Error){.status = STATUS_UNAVAILABLE});
  assert_true(first.ending.status == STATUS_STOPPED && second.ending.status == STATUS_UNAVAILABLE);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(repeats_are_dropped_as_a_plain_scan_drops_them),
      cmocka_unit_test(a_split_piece_keeps_its_members_in_order),
      cmocka_unit_test(a_task_runs_only_when_woken_and_ends_when_stopped),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
