#include "coordinator/algebra/select.h"

#include "coordinator/algebra/members.h"

#include <stdlib.h>

// Each is followed in memory by its measures.
typedef struct {
  Member member; // ranked by its place
  Value measures[];
} Candidate;

// The best so far are kept with the members that came since, so memory grows with `count` and not with the element.
typedef struct {
  Workshop *workshop;
  const Step *step;
  const Element *members;
  size_t stride;
  Buffer candidates;
} Selection;

static int compare_candidates(const void *left, const void *right, void *selection) {
  const Candidate *a = left, *b = right;
  for (uint32_t i = 0; i < ((const Selection *)selection)->step->measure_count; i++) {
    int order = value_compare_numbers(b->measures[i], a->measures[i]);
    if (order) return order;
  }
  return 0;
}

static bool keep_best(Selection *selection, Error *error) {
  size_t count = selection->candidates.size / selection->stride;
  if (count <= selection->step->count) return true;
  selection->candidates.size = selection->step->count * selection->stride;
  return sort_paced(selection->candidates.data, count, selection->stride, compare_candidates, selection,
                    workshop_pace(selection->workshop), error);
}

static bool take_measures(void *user, const Outcome *outcome, Error *error) {
  Selection *selection = user;
  Walk walk = walk_outcome(outcome);
  Cursor in = cursor_over(outcome->answer->data);
  Arena arena = {0};
  for (uint64_t i = 0; i < outcome->answer->finished; i++, selection->candidates.size += selection->stride) {
    Candidate *candidate = (Candidate *)buffer_room(&selection->candidates, selection->stride);
    candidate->member = (Member){walk_next(&walk), outcome->schema, outcome->place + i};
    for (uint32_t j = 0; j < selection->step->measure_count; j++)
      if (!value_is_number(candidate->measures[j] = value_decode(&in, &arena))) cursor_fail(&in);
  }
  arena_free(&arena);
  if (!cursor_finished(&in)) return FAIL(error, STATUS_UNAVAILABLE, "a worker sent malformed measures");
  return selection->candidates.size / selection->stride / 2 <= selection->step->count || keep_best(selection, error);
}

static bool select_members(void *user, Element *result, Error *error) {
  Selection *selection = user;
  const Step *step = selection->step;
  Stage stage = {.kind = STAGE_MEASURE, .measure_count = step->measure_count, .measures = step->measures};
  if (!workshop_pass(selection->workshop, stage,
                     (PassPlan){.members = selection->members, .take = take_measures, .user = selection}, error) ||
      !keep_best(selection, error))
    return false;
  size_t count = selection->candidates.size / selection->stride;
  Member *members = memory_new(count, sizeof *members);
  for (size_t i = 0; i < count; i++)
    memcpy(&members[i], selection->candidates.data + i * selection->stride, sizeof *members);
  bool ok = add_by_rank(result, members, count, workshop_pace(selection->workshop), error);
  free(members);
  return ok;
}

bool select_greatest(Workshop *workshop, const Step *step, const Element *members, Element **kept, Error *error) {
  Selection selection = {workshop, step, members, sizeof(Candidate) + step->measure_count * sizeof(Value), {0}};
  bool ok = journal_element(workshop->journal, select_members, &selection, kept, error);
  buffer_free(&selection.candidates);
  return ok;
}

static bool take_values(void *values, const Outcome *outcome, Error *error) {
  (void)error;
  buffer_append(values, outcome->answer->data.data, outcome->answer->data.size);
  return true;
}

bool measure_members(Workshop *workshop, const Step *step, const Element *members, Buffer *values, Error *error) {
  Stage stage = {.kind = STAGE_MEASURE, .measure_count = step->measure_count, .measures = step->measures};
  return workshop_pass(workshop, stage, (PassPlan){.members = members, .take = take_values, .user = values}, error);
}
