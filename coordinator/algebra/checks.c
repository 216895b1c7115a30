#include "coordinator/algebra/checks.h"

typedef struct {
  Workshop *workshop;
  TestList tests;
  const Element *members;
} Check;

static bool take_passing(void *result, const Outcome *outcome, Error *error) {
  (void)error;
  Walk walk = walk_outcome(outcome);
  for (uint64_t i = 0; i < outcome->answer->finished; i++) {
    GraphId graph = walk_next(&walk);
    if (bit_get(outcome->answer->data.data, i)) element_add(result, graph, 1, outcome->schema);
  }
  return true;
}

static bool filter(void *user, Element *result, Error *error) {
  const Check *check = user;
  return workshop_pass(check->workshop, (Stage){.kind = STAGE_FILTER, .tests = check->tests},
                       (PassPlan){.members = check->members, .take = take_passing, .user = result}, error);
}

bool check_members(Workshop *workshop, TestList tests, const Element *members, Element **passing, Error *error) {
  return journal_element(workshop->journal, filter, &(Check){workshop, tests, members}, passing, error);
}

static bool take_found(void *record, const Outcome *outcome, Error *error) {
  (void)error;
  if (outcome->answer->goal == GOAL_FOUND) buffer_byte(record, true);
  return true;
}

static bool find(void *user, Buffer *record, Error *error) {
  const Check *check = user;
  return store_check_room(check->workshop->store, 0, error) &&
         workshop_pass(check->workshop, (Stage){.kind = STAGE_FIND, .tests = check->tests},
                       (PassPlan){.members = check->members, .take = take_found, .user = record}, error);
}

bool check_any(Workshop *workshop, TestList tests, const Element *members, bool *found, Error *error) {
  Buffer record = {0};
  bool ok = journal_record(workshop->journal, find, &(Check){workshop, tests, members}, &record, error);
  *found = record.size > 0;
  buffer_free(&record);
  return ok;
}

typedef struct {
  RowVisitor row;
  void *user;
} Rows;

static bool take_rows(void *user, const Outcome *outcome, Error *error) {
  const Rows *rows = user;
  Walk walk = walk_outcome(outcome);
  uint64_t next = 0;
  GraphId graph = 0;
  for (Cursor in = cursor_over(outcome->answer->data); cursor_left(&in);) {
    uint64_t member = cursor_varint(&in);
    Slice json = cursor_sized(&in);
    for (; next <= member && !in.failed; next++)
      if (!(graph = walk_next(&walk))) cursor_fail(&in);
    if (in.failed || member + 1 != next) return FAIL(error, STATUS_UNAVAILABLE, "a worker sent malformed rows");
    if (!rows->row(rows->user, outcome->place + member, graph, json, error)) return false;
  }
  return true;
}

bool query_members(Workshop *workshop, Call query, const Element *members, RowVisitor row, void *user, Error *error) {
  return workshop_pass(workshop, (Stage){.kind = STAGE_QUERY, .query = query},
                       (PassPlan){.members = members, .take = take_rows, .user = &(Rows){row, user}}, error);
}
