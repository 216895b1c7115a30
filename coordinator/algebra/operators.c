#include "coordinator/algebra/operators.h"

#include "coordinator/algebra/checks.h"
#include "coordinator/algebra/derive.h"
#include "coordinator/algebra/distinct.h"
#include "coordinator/algebra/schemas.h"
#include "coordinator/algebra/select.h"
#include "coordinator/algebra/union.h"

static void become(Grape **grape, Grape *result) {
  grape_release(*grape);
  *grape = result;
}

void grape_append(Grape **grape, Element *element) {
  become(grape, grape_new(*grape, element));
  element_release(element);
}

void grape_replace_last(Grape **grape, Element *element) {
  if (!element_equal(element, (*grape)->last)) become(grape, grape_new((*grape)->earlier, element));
  element_release(element);
}

static bool is_empty(const Grape *grape) { return grape->last->size == 0; }

bool narrow_last(Context *context, const Step *step, ElementWork work, void *user, Grape **grape, Error *error) {
  if (is_empty(*grape)) return true;
  context_begin_step(context, step_place(step));
  Element *kept;
  if (!context_element(context, work, user, &kept, NULL, error)) return false;
  if (kept->size == 0) context_note_emptied(context, step_place(step));
  kept->duplicates += (*grape)->last->duplicates;
  grape_replace_last(grape, kept);
  return true;
}

// r: appends a graph for each match in each member.
static bool derive(Context *context, const Step *step, Grape **grape, Error *error) {
  Derivations *derivations = derivations_of_rule(context, step);
  bool ok = derivations_apply(derivations, grape, error);
  derivations_destroy(derivations);
  return ok;
}

// (schema TEST ...): keeps the members that pass, and adds the tests to their schemas.
static bool constrain(Context *context, const Step *step, Grape **grape, Error *error) {
  return keep_passing(context, step, grape, error) && change_schemas(context, step->tests, SCHEMA_ADD, grape, error);
}

// (schema-drop TEST ...): takes the tests out of the members' schemas.
static bool unconstrain(Context *context, const Step *step, Grape **grape, Error *error) {
  return change_schemas(context, step->tests, SCHEMA_DROP, grape, error);
}

// (-> s ...): one after another.
static bool sequence(Context *context, const Step *step, Grape **grape, Error *error) {
  for (uint32_t i = 0; i < step->step_count; i++)
    if (!apply_step(context, &step->steps[i], grape, error)) return false;
  return pace_tick(context_pace(context), error);
}

// (|| s ...): runs each on the same grape, and appends the union of their last elements.
static bool alternative(Context *context, const Step *step, Grape **grape, Error *error) {
  Element *all;
  if (!union_of_branches(context, step, *grape, &all, error)) return false;
  if (all->size == 0 && !is_empty(*grape)) context_note_emptied(context, step_place(step));
  grape_append(grape, all);
  return true;
}

// cut: the grape with its last element alone.
static bool cut(Grape **grape) {
  if ((*grape)->earlier) become(grape, grape_new(NULL, (*grape)->last));
  return true;
}

// One round of a loop or a search, which must change the grape. *before is the caller's to release.
static bool round_of(const char *what, Context *context, const Step *step, Grape **grape, Grape **before,
                     Error *error) {
  become(before, grape_retain(*grape));
  vector_push(&context->held_grapes, *before);
  bool ok = sequence(context, step, grape, error);
  context->held_grapes.count--;
  if (!ok) return false;
  return is_empty(*grape) || !grape_equal(*grape, *before) ||
         FAIL_AT(error, STATUS_FAILED, step->position, "this %s (%s) would never end: a round left the grape as it was",
                 what, step->name);
}

// (->* s ...): repeats until a round leaves no graphs, and gives the grape from before that round.
static bool loop(Context *context, const Step *step, Grape **grape, Error *error) {
  StepPlace emptied_by = context->emptied_by; // the round that fails is no part of the result
  Grape *before = NULL;
  bool ok;
  do ok = round_of("loop", context, step, grape, &before, error);
  while (ok && !is_empty(*grape));
  become(grape, before);
  context->emptied_by = emptied_by;
  return ok;
}

// (->?* TEST s ...): repeats until no graphs are left or one passes, testing before each round.
static bool search(Context *context, const Step *step, Grape **grape, Error *error) {
  Grape *before = NULL;
  bool ok = true, found = false;
  while (ok && !found && !is_empty(*grape))
    ok = any_passes(context, step, (*grape)->last, &found, error) &&
         (found || round_of("search", context, step, grape, &before, error));
  grape_release(before);
  return ok;
}

// (->n* n s ...): n rounds, or fewer if no graphs are left.
static bool repeat(Context *context, const Step *step, Grape **grape, Error *error) {
  for (uint64_t round = 0; round < step->count && !is_empty(*grape); round++)
    if (!sequence(context, step, grape, error)) return false;
  return true;
}

bool apply_step(Context *context, const Step *step, Grape **grape, Error *error) {
  switch (step->kind) {
  case STEP_DERIVE: return derive(context, step, grape, error);
  case STEP_CONSTRAIN: return constrain(context, step, grape, error);
  case STEP_UNCONSTRAIN: return unconstrain(context, step, grape, error);
  case STEP_CHECK: return keep_passing(context, step, grape, error);
  case STEP_SEQUENCE: return sequence(context, step, grape, error);
  case STEP_ALTERNATIVE: return alternative(context, step, grape, error);
  case STEP_DISTINCT: return keep_distinct(context, step, grape, error);
  case STEP_CUT: return cut(grape);
  case STEP_SELECT: return keep_greatest(context, step, grape, error);
  case STEP_LOOP: return loop(context, step, grape, error);
  case STEP_SEARCH: return search(context, step, grape, error);
  case STEP_REPEAT: return repeat(context, step, grape, error);
  case STEP_CALL: break;
  }
  return step->call.apply(step->call.context, grape, error);
}
