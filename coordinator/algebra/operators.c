#include "coordinator/algebra/operators.h"

#include "coordinator/algebra/alone.h"
#include "coordinator/algebra/checks.h"
#include "coordinator/algebra/fusion.h"
#include "coordinator/algebra/members.h"
#include "coordinator/algebra/select.h"
#include "coordinator/algebra/sprint.h"
#include "coordinator/algebra/union.h"
#include "coordinator/space/explore.h"

#include <stdlib.h>

static bool apply_step(Algebra *algebra, const Step *step, Grape **grape, Error *error);

static void forget_goal(Algebra *algebra) {
  element_release(algebra->goal.element);
  algebra->goal.element = NULL;
}

void algebra_free(Algebra *algebra) {
  if (algebra->names) kinds_destroy(algebra->names);
  notes_truncate(&algebra->notes, 0);
  free(algebra->notes.items);
  free(algebra->held.grapes.items);
  free(algebra->held.elements.items);
}

static void note_emptied(Algebra *algebra, StepPlace place) {
  Kinds *names = algebra->names ? algebra->names : (algebra->names = kinds_new());
  place.name = kinds_text(names, kinds_symbol(names, place.name));
  place.position.file = kinds_text(names, kinds_symbol(names, place.position.file));
  algebra->emptied_by = place;
}

static void note_first_step(Algebra *algebra, bool dropped) {
  if (algebra->first_step == FIRST_STEP_TO_COME)
    algebra->first_step = dropped ? FIRST_STEP_DROPPED : FIRST_STEP_KEPT_ALL;
}

// Frees the news.
static void note_conflict(Algebra *algebra, const Step *step, StageNews *news) {
  if (news->conflict.size) notes_add(&algebra->notes, NOTE_CONFLICT, step->position, buffer_string(&news->conflict));
  buffer_free(&news->conflict);
}

static bool apply_inner(void *algebra, const Step *step, Grape **grape, Error *error) {
  return apply_step(algebra, step, grape, error);
}

static bool apply_unfused(void *algebra, const Step *step, Grape **grape, Error *error) {
  return algebra_apply(algebra, step, grape, error);
}

static bool is_empty(const Grape *grape) { return grape->last->size == 0; }

// Whether the step has any members to work on. If so, the progress line names it.
static bool begin(Algebra *algebra, const Step *step, const Grape *grape) {
  if (!is_empty(grape)) progress_begin_step(algebra->workshop->progress, step_place(step));
  return !is_empty(grape);
}

// These three take over the reference to the element.

static bool append(Algebra *algebra, const Step *step, Grape **grape, Element *element) {
  if (element->size == 0 && !is_empty(*grape)) note_emptied(algebra, step_place(step));
  grape_become(grape, grape_new(*grape, element));
  element_release(element);
  return true;
}

static bool replace_last(Grape **grape, Element *element) {
  if (!element_equal(element, (*grape)->last)) grape_become(grape, grape_new((*grape)->earlier, element));
  element_release(element);
  return true;
}

static bool narrow_last(Algebra *algebra, const Step *step, Grape **grape, Element *kept) {
  if (kept->size == 0) note_emptied(algebra, step_place(step));
  kept->duplicates += (*grape)->last->duplicates;
  return replace_last(grape, kept);
}

// (-> s ...): one after another.
static bool sequence(Algebra *algebra, const Step *step, Grape **grape, Error *error) {
  for (uint32_t i = 0; i < step->step_count; i++)
    if (!apply_step(algebra, &step->steps[i], grape, error)) return false;
  return pace_tick(workshop_pace(algebra->workshop), error);
}

// Rules or a routine, with what was fused with them: appends the successors that are kept.
static bool stage(Algebra *algebra, const Step *step, Deriver *deriver, Grape **grape, Error *error) {
  if (!begin(algebra, step, *grape)) return append(algebra, step, grape, element_new());
  Grape *result = NULL;
  StageNews news = {0};
  bool ok = deriver->stuck || derive_successors(algebra->scopes, deriver, *grape, &result, &news, error);
  note_conflict(algebra, step, &news);
  if (!result) return ok && sequence(algebra, step, grape, error);
  note_first_step(algebra, news.barren);
  if (is_empty(result)) {
    Buffer text = {0};
    note_emptied(algebra, deriver_culprit(deriver, (*grape)->last, &news, &text));
    buffer_free(&text);
  }
  if (deriver->commission.stage.goal && news.goal != GOAL_UNKNOWN) {
    forget_goal(algebra);
    algebra->goal.element = element_retain(result->last);
    algebra->goal.test = deriver->commission.stage.goal;
    algebra->goal.found = news.goal == GOAL_FOUND;
  }
  grape_become(grape, result);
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

// (|| s ...): runs each on the same grape, and appends the union of their last elements.
static bool alternative(Algebra *algebra, const Step *step, Grape **grape, Error *error) {
  Element *all;
  note_first_step(algebra, false);
  return union_of_branches(algebra->workshop, (Applier){apply_inner, algebra, &algebra->held}, step, *grape, &all,
                           error) &&
         append(algebra, step, grape, all);
}

// What happens inside these steps is told no more than a worker would tell it.
static bool on_members_alone(Algebra *algebra, const Step *step, Grape *grape, Element **all, Error *error) {
  Algebra before = *algebra;
  StageNews news = {0};
  bool ok =
      apply_alone(algebra->workshop, (Applier){apply_unfused, algebra, &algebra->held}, step, grape, all, &news, error);
  notes_withdraw(&algebra->notes, before.notes.count, NOTE_DROPPED);
  note_conflict(algebra, step, &news);
  algebra->emptied_by = before.emptied_by;
  algebra->first_step = before.first_step;
  if (step->kind == STEP_APPLIES)
    notes_truncate(&algebra->notes, before.notes.count);
  else
    note_first_step(algebra, news.barren);
  return ok;
}

// (each s ...): appends the last elements that the steps give for each member alone.
// (try s ...): the same of the first step that gives any graph.
static bool each_or_try(Algebra *algebra, const Step *step, Grape **grape, Error *error) {
  if (!begin(algebra, step, *grape)) return append(algebra, step, grape, element_new());
  Element *all;
  return on_members_alone(algebra, step, *grape, &all, error) && append(algebra, step, grape, all);
}

// (applies s ...): keeps the members for which the steps give a graph.
static bool applies(Algebra *algebra, const Step *step, Grape **grape, Error *error) {
  Element *kept;
  return !begin(algebra, step, *grape) ||
         (on_members_alone(algebra, step, *grape, &kept, error) && narrow_last(algebra, step, grape, kept));
}

// all: appends the members of all elements, each once.
static bool all(Algebra *algebra, const Step *step, Grape **grape, Error *error) {
  Element **elements = grape_elements(*grape), *members = element_new();
  for (size_t i = 0; i < (*grape)->length; i++) add_members(members, elements[i]);
  free(elements);
  note_first_step(algebra, false);
  if (drop_repeats(&members, workshop_pace(algebra->workshop), error)) return append(algebra, step, grape, members);
  element_release(members);
  return false;
}

// cut: the grape with its last element alone.
static bool cut(Grape **grape) {
  if ((*grape)->earlier) grape_become(grape, grape_new(NULL, (*grape)->last));
  return true;
}

// Lets a worker run rounds of any of the three loops, as sprint_ahead says.
static bool ahead(Algebra *algebra, const Step *step, Sprint *sprint, Grape **grape, Error *error) {
  StageNews news = {0};
  bool ok = sprint_ahead(algebra->workshop, step, sprint, grape, &news, error);
  note_conflict(algebra, step, &news);
  return ok;
}

// One round of a loop or a search, which must change the grape. *before is the caller's to release.
static bool round_of(const char *what, Algebra *algebra, const Step *step, Grape **grape, Grape **before,
                     Error *error) {
  grape_become(before, grape_retain(*grape));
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
  bool dropped_before = algebra->first_step == FIRST_STEP_DROPPED, ok = true;
  Grape *before = NULL;
  for (Sprint sprint = {0}; ok && !is_empty(*grape);) {
    if (!(ok = ahead(algebra, step, &sprint, grape, error)) || sprint.finished) break;
    algebra->first_step = FIRST_STEP_TO_COME;
    ok = round_of("loop", algebra, step, grape, &before, error);
    if (is_empty(*grape)) {
      grape_become(grape, grape_retain(before));
      break;
    }
    if (algebra->first_step == FIRST_STEP_DROPPED)
      notes_add(&algebra->notes, NOTE_DROPPED, step->position,
                "this loop dropped graphs that had no successor, since others went on; "
                "`(each (->* ...))` takes every graph to its own end, and `explore` keeps all states");
  }
  grape_release(before);
  algebra->emptied_by = emptied_by;
  algebra->first_step = dropped_before ? FIRST_STEP_DROPPED : FIRST_STEP_KEPT_ALL;
  return ok;
}

static bool any_is_kept(Algebra *algebra, const Step *goal, Grape *grape, bool *found, Error *error) {
  StepPlace emptied_by = algebra->emptied_by;
  grape_retain(grape);
  bool ok = apply_step(algebra, goal, &grape, error);
  *found = !is_empty(grape);
  grape_release(grape);
  algebra->emptied_by = emptied_by;
  return ok;
}

static bool any_passes(Algebra *algebra, const Step *step, Grape *grape, bool *found, Error *error) {
  if (step->goal) return any_is_kept(algebra, step->goal, grape, found, error);
  *found = algebra->goal.found;
  if (grape->last == algebra->goal.element && step->tests.tests == algebra->goal.test) return true;
  begin(algebra, step, grape);
  return check_any(algebra->workshop, step->tests, grape->last, found, error);
}

// (->?* TEST s ...): repeats until no graphs are left or one passes, testing before each round.
static bool search(Algebra *algebra, const Step *step, Grape **grape, Error *error) {
  Grape *before = NULL;
  bool ok = true, found = false;
  note_first_step(algebra, false);
  for (Sprint sprint = {0}; ok && !found && !is_empty(*grape);) {
    if (!(ok = ahead(algebra, step, &sprint, grape, error)) || sprint.finished) break;
    ok = any_passes(algebra, step, *grape, &found, error) &&
         (found || round_of("search", algebra, step, grape, &before, error));
  }
  grape_release(before);
  return ok;
}

// (->n* n s ...): n rounds, or fewer if no graphs are left.
static bool repeat(Algebra *algebra, const Step *step, Grape **grape, Error *error) {
  note_first_step(algebra, false);
  for (Sprint sprint = {0}; !sprint.finished && sprint.rounds < step->count && !is_empty(*grape);)
    if (!ahead(algebra, step, &sprint, grape, error) || (!sprint.finished && !sequence(algebra, step, grape, error)))
      return false;
  return true;
}

// (explore s ...): the space of all the states that rounds of the steps reach, with its transitions.
static bool explore(Algebra *algebra, const Step *step, Grape **grape, Error *error) {
  Step round = {STEP_EACH, step->name, step->position, .step_count = step->step_count, .steps = step->steps};
  StepPlace emptied_by = algebra->emptied_by;
  StageNews news = {0};
  note_first_step(algebra, false);
  bool ok = explore_space((Exploration){algebra->workshop,
                                        algebra->scopes->budget,
                                        {apply_inner, algebra, &algebra->held},
                                        &round,
                                        step->deriver ? &step->deriver->commission : NULL,
                                        &news.conflict},
                          grape, error);
  note_conflict(algebra, step, &news);
  algebra->emptied_by = emptied_by;
  return ok;
}

static bool apply_step(Algebra *algebra, const Step *step, Grape **grape, Error *error) {
  if ((*grape)->space) grape_become(grape, grape_new(NULL, (*grape)->last));
  switch (step->kind) {
  case STEP_DERIVE: return derive(algebra, step, grape, error);
  case STEP_CONSTRAIN: return constrain(algebra, step, grape, error);
  case STEP_UNCONSTRAIN: return unconstrain(algebra, step, grape, error);
  case STEP_CHECK: return check(algebra, step, grape, error);
  case STEP_SEQUENCE: return sequence(algebra, step, grape, error);
  case STEP_ALTERNATIVE: return alternative(algebra, step, grape, error);
  case STEP_DISTINCT: return distinct(algebra, step, grape, error);
  case STEP_CUT: return cut(grape);
  case STEP_ALL: return all(algebra, step, grape, error);
  case STEP_EACH:
  case STEP_TRY: return each_or_try(algebra, step, grape, error);
  case STEP_APPLIES: return applies(algebra, step, grape, error);
  case STEP_SELECT: return select_some(algebra, step, grape, error);
  case STEP_LOOP: return loop(algebra, step, grape, error);
  case STEP_SEARCH: return search(algebra, step, grape, error);
  case STEP_REPEAT: return repeat(algebra, step, grape, error);
  case STEP_EXPLORE: return explore(algebra, step, grape, error);
  case STEP_STAGE: return stage(algebra, step, step->deriver, grape, error);
  case STEP_CALL: break;
  }
  return step->call.apply(step->call.context, grape, error);
}

bool algebra_apply(Algebra *algebra, const Step *step, Grape **grape, Error *error) {
  Fusion *fusion = algebra->plain ? NULL : fusion_new(algebra->workshop->journal, step);
  bool ok = apply_step(algebra, fusion ? fusion_step(fusion) : step, grape, error);
  forget_goal(algebra);
  fusion_destroy(fusion);
  return ok;
}
