#include "coordinator/algebra/operators.h"

#include "coordinator/algebra/checks.h"
#include "coordinator/algebra/derive.h"
#include "coordinator/algebra/select.h"
#include "coordinator/algebra/union.h"

#include <stdlib.h>

void algebra_forget_goal(Algebra *algebra) {
  element_release(algebra->goal.element);
  algebra->goal.element = NULL;
}

void algebra_free(Algebra *algebra) {
  if (algebra->names) kinds_destroy(algebra->names);
  free(algebra->held.grapes.items);
  free(algebra->held.elements.items);
}

static void note_emptied(Algebra *algebra, StepPlace place) {
  Kinds *names = algebra->names ? algebra->names : (algebra->names = kinds_new());
  place.name = kinds_text(names, kinds_symbol(names, place.name));
  place.position.file = kinds_text(names, kinds_symbol(names, place.position.file));
  algebra->emptied_by = place;
}

static bool apply_inner(void *algebra, const Step *step, Grape **grape, Error *error) {
  return apply_step(algebra, step, grape, error);
}

static Applier applier_of(Algebra *algebra) { return (Applier){apply_inner, algebra, &algebra->held}; }

static bool is_empty(const Grape *grape) { return grape->last->size == 0; }

// Whether the step has any members to work on. If so, the progress line names it.
static bool begin(Algebra *algebra, const Step *step, const Grape *grape) {
  if (!is_empty(grape)) progress_begin_step(algebra->workshop->progress, step_place(step));
  return !is_empty(grape);
}

static void become(Grape **grape, Grape *result) {
  grape_release(*grape);
  *grape = result;
}

// These three take over the reference to the element.

static bool append(Algebra *algebra, const Step *step, Grape **grape, Element *element) {
  if (element->size == 0 && !is_empty(*grape)) note_emptied(algebra, step_place(step));
  become(grape, grape_new(*grape, element));
  element_release(element);
  return true;
}

static bool replace_last(Grape **grape, Element *element) {
  if (!element_equal(element, (*grape)->last)) become(grape, grape_new((*grape)->earlier, element));
  element_release(element);
  return true;
}

static bool narrow_last(Algebra *algebra, const Step *step, Grape **grape, Element *kept) {
  if (kept->size == 0) note_emptied(algebra, step_place(step));
  kept->duplicates += (*grape)->last->duplicates;
  return replace_last(grape, kept);
}

// Rules, with what was fused with them: appends the successors that are kept.
static bool stage(Algebra *algebra, const Step *step, Deriver *deriver, Grape **grape, Error *error) {
  if (!begin(algebra, step, *grape)) return append(algebra, step, grape, element_new());
  Grape *result;
  StageNews news;
  if (!derive_successors(algebra->scopes, deriver, *grape, &result, &news, error)) return false;
  if (is_empty(result)) {
    Buffer text = {0};
    note_emptied(algebra, deriver_culprit(deriver, (*grape)->last, news, &text));
    buffer_free(&text);
  }
  if (deriver->commission.stage.goal && news.goal != GOAL_UNKNOWN) {
    algebra_forget_goal(algebra);
    algebra->goal.element = element_retain(result->last);
    algebra->goal.test = deriver->commission.stage.goal;
    algebra->goal.found = news.goal == GOAL_FOUND;
  }
  become(grape, result);
  return true;
}

// r: appends a graph for each match in each member.
static bool derive(Algebra *algebra, const Step *step, Grape **grape, Error *error) {
  Branch branch = branch_of_rule(algebra->workshop->journal, step);
  Deriver deriver = deriver_of_rule(step, &branch);
  bool ok = stage(algebra, step, &deriver, grape, error);
  commission_free(&deriver.commission);
  return ok;
}

// TEST: keeps the members that pass.
static bool check(Algebra *algebra, const Step *step, Grape **grape, Error *error) {
  Element *kept;
  return !begin(algebra, step, *grape) ||
         (check_members(algebra->workshop, step->tests, (*grape)->last, &kept, error) &&
          narrow_last(algebra, step, grape, kept));
}

static bool change_schemas(Algebra *algebra, const Step *step, SchemaChange change, Grape **grape, Error *error) {
  Workshop *workshop = algebra->workshop;
  Element *changed;
  return schemas_change(workshop->schemas, (*grape)->last, step->tests, change, workshop_pace(workshop), &changed,
                        error) &&
         replace_last(grape, changed);
}

// (schema TEST ...): keeps the members that pass, and adds the tests to their schemas.
static bool constrain(Algebra *algebra, const Step *step, Grape **grape, Error *error) {
  return check(algebra, step, grape, error) && change_schemas(algebra, step, SCHEMA_ADD, grape, error);
}

// (schema-drop TEST ...): takes the tests out of the members' schemas.
static bool unconstrain(Algebra *algebra, const Step *step, Grape **grape, Error *error) {
  return change_schemas(algebra, step, SCHEMA_DROP, grape, error);
}

// dist: drops the members that are isomorphic to an earlier one of the grape.
static bool distinct(Algebra *algebra, const Step *step, Grape **grape, Error *error) {
  if (!begin(algebra, step, *grape)) return true;
  Element *kept;
  bool opened;
  if (!scopes_distinct(algebra->scopes, *grape, &kept, &opened, error)) return false;
  narrow_last(algebra, step, grape, kept);
  if (opened) scopes_close(algebra->scopes, *grape);
  return true;
}

// (select k MEASURE ...): keeps the k members with the greatest measures or, with none, the first k.
static bool select_some(Algebra *algebra, const Step *step, Grape **grape, Error *error) {
  if (step->measure_count == 0) {
    if (!is_empty(*grape) && step->count == 0) note_emptied(algebra, step_place(step));
    return replace_last(grape, element_prefix((*grape)->last, step->count));
  }
  Element *kept;
  return !begin(algebra, step, *grape) || (select_greatest(algebra->workshop, step, (*grape)->last, &kept, error) &&
                                           narrow_last(algebra, step, grape, kept));
}

// (-> s ...): one after another.
static bool sequence(Algebra *algebra, const Step *step, Grape **grape, Error *error) {
  for (uint32_t i = 0; i < step->step_count; i++)
    if (!apply_step(algebra, &step->steps[i], grape, error)) return false;
  return pace_tick(workshop_pace(algebra->workshop), error);
}

// (|| s ...): runs each on the same grape, and appends the union of their last elements.
static bool alternative(Algebra *algebra, const Step *step, Grape **grape, Error *error) {
  Element *all;
  return union_of_branches(algebra->workshop, applier_of(algebra), step, *grape, &all, error) &&
         append(algebra, step, grape, all);
}

// cut: the grape with its last element alone.
static bool cut(Grape **grape) {
  if ((*grape)->earlier) become(grape, grape_new(NULL, (*grape)->last));
  return true;
}

// One round of a loop or a search, which must change the grape. *before is the caller's to release.
static bool round_of(const char *what, Algebra *algebra, const Step *step, Grape **grape, Grape **before,
                     Error *error) {
  become(before, grape_retain(*grape));
  vector_push(&algebra->held.grapes, *before);
  bool ok = sequence(algebra, step, grape, error);
  algebra->held.grapes.count--;
  if (!ok) return false;
  return is_empty(*grape) || !grape_equal(*grape, *before) ||
         FAIL_AT(error, STATUS_FAILED, step->position, "this %s (%s) would never end: a round left the grape as it was",
                 what, step->name);
}

// (->* s ...): repeats until a round leaves no graphs, and gives the grape from before that round.
static bool loop(Algebra *algebra, const Step *step, Grape **grape, Error *error) {
  StepPlace emptied_by = algebra->emptied_by; // the round that fails is no part of the result
  Grape *before = NULL;
  bool ok;
  do ok = round_of("loop", algebra, step, grape, &before, error);
  while (ok && !is_empty(*grape));
  become(grape, before);
  algebra->emptied_by = emptied_by;
  return ok;
}

static bool any_passes(Algebra *algebra, const Step *step, const Grape *grape, bool *found, Error *error) {
  *found = algebra->goal.found;
  if (grape->last == algebra->goal.element && step->tests.tests == algebra->goal.test) return true;
  begin(algebra, step, grape);
  return check_any(algebra->workshop, step->tests, grape->last, found, error);
}

// (->?* TEST s ...): repeats until no graphs are left or one passes, testing before each round.
static bool search(Algebra *algebra, const Step *step, Grape **grape, Error *error) {
  Grape *before = NULL;
  bool ok = true, found = false;
  while (ok && !found && !is_empty(*grape))
    ok = any_passes(algebra, step, *grape, &found, error) &&
         (found || round_of("search", algebra, step, grape, &before, error));
  grape_release(before);
  return ok;
}

// (->n* n s ...): n rounds, or fewer if no graphs are left.
static bool repeat(Algebra *algebra, const Step *step, Grape **grape, Error *error) {
  for (uint64_t round = 0; round < step->count && !is_empty(*grape); round++)
    if (!sequence(algebra, step, grape, error)) return false;
  return true;
}

bool apply_step(Algebra *algebra, const Step *step, Grape **grape, Error *error) {
  switch (step->kind) {
  case STEP_DERIVE: return derive(algebra, step, grape, error);
  case STEP_CONSTRAIN: return constrain(algebra, step, grape, error);
  case STEP_UNCONSTRAIN: return unconstrain(algebra, step, grape, error);
  case STEP_CHECK: return check(algebra, step, grape, error);
  case STEP_SEQUENCE: return sequence(algebra, step, grape, error);
  case STEP_ALTERNATIVE: return alternative(algebra, step, grape, error);
  case STEP_DISTINCT: return distinct(algebra, step, grape, error);
  case STEP_CUT: return cut(grape);
  case STEP_SELECT: return select_some(algebra, step, grape, error);
  case STEP_LOOP: return loop(algebra, step, grape, error);
  case STEP_SEARCH: return search(algebra, step, grape, error);
  case STEP_REPEAT: return repeat(algebra, step, grape, error);
  case STEP_STAGE: return stage(algebra, step, step->deriver, grape, error);
  case STEP_CALL: break;
  }
  return step->call.apply(step->call.context, grape, error);
}
