#include "coordinator/algebra/alone.h"

#include "coordinator/algebra/members.h"

#include <stdlib.h>

typedef struct {
  Workshop *workshop;
  Applier applier;
  const Step *step;
  Element *all;
  StageNews *news;
} AloneJob;

// The steps from a milestone on.
static bool apply_from(Applier applier, const Step *step, Milestone from, Grape **grape, Error *error) {
  Step *steps = memory_new(step->step_count + 1, sizeof *steps);
  memcpy(steps, step->steps, step->step_count * sizeof *steps);
  if (steps[from.part].kind == STEP_REPEAT) steps[from.part].count -= from.rounds;
  Step rest = {STEP_SEQUENCE, step->name, step->position, .step_count = step->step_count - (uint32_t)from.part,
               .steps = steps + from.part};
  bool ok = applier.apply(applier.context, &rest, grape, error);
  free(steps);
  return ok;
}

static bool apply_first_fruitful(Applier applier, const Step *step, Grape **grape, Error *error) {
  Grape *start = grape_retain(*grape);
  bool ok = true;
  for (uint32_t i = 0; ok && i < step->step_count && (i == 0 || !(*grape)->last->size); i++) {
    grape_become(grape, grape_retain(start));
    ok = applier.apply(applier.context, &step->steps[i], grape, error);
  }
  grape_release(start);
  return ok;
}

static bool add_by_operators(const AloneJob *job, Element *member, Milestone from, Error *error) {
  const Step *step = job->step;
  Progress *progress = job->workshop->progress;
  uint64_t derived = progress->derived;
  Grape *grape = grape_new(NULL, member);
  bool ok = step->kind == STEP_TRY ? apply_first_fruitful(job->applier, step, &grape, error)
                                   : apply_from(job->applier, step, from, &grape, error);
  if (step->kind != STEP_APPLIES) {
    add_members(job->all, grape->last);
    job->news->barren |= !grape->last->size;
  } else {
    if (!grape->last->size == step->negated) add_members(job->all, member);
    progress->derived = derived; // how many it takes to find one is no part of the meaning
  }
  grape_release(grape);
  return ok;
}

static bool add_each_by_operators(const AloneJob *job, const Element *members, Error *error) {
  bool ok = true;
  for (size_t i = 0; ok && i < members->spans.count; i++) {
    Span span = members->spans.items[i];
    for (uint64_t j = 0; ok && j < span.count; j++) {
      Element *member = element_of(span.first + j, span.schema);
      ok = add_by_operators(job, member, (Milestone){0}, error);
      element_release(member);
    }
  }
  return ok;
}

// Replaces each paused portion from `first` on with what becomes of it in one more pass.
static bool next_wave(const AloneJob *job, Portions *portions, size_t first, Error *error) {
  Element *paused = element_new();
  VECTOR(Milestone) milestones = {0};
  for (size_t i = first; i < portions->count; i++) {
    if (portions->items[i].end != ENTRY_PAUSED) continue;
    add_members(paused, portions->items[i].graphs);
    vector_push(&milestones, portions->items[i].milestone);
  }
  Portions wave = {0};
  bool ok = (milestones.count == paused->size || roster_malformed(error)) &&
            derive_portions(job->workshop, job->step->deriver, paused, milestones.items, &wave, job->news, error) &&
            (wave.count == paused->size || roster_malformed(error));
  for (size_t i = first, next = 0; ok && i < portions->count; i++) {
    Portion earlier = portions->items[i];
    if (earlier.end != ENTRY_PAUSED) continue;
    portions->items[i] = wave.items[next];
    wave.items[next++] = earlier;
  }
  portions_free(&wave);
  free(milestones.items);
  element_release(paused);
  return ok;
}

static bool can_go_on(const Step *step, const Portion *portion) {
  Milestone at = portion->milestone;
  return portion->graphs->size == 1 &&
         ((!at.part && !at.rounds) ||
          (step->kind == STEP_EACH && at.part < step->step_count && at.rounds < step->steps[at.part].count));
}

// The earliest member is always finished first, so its failure is the one that is reported.
static bool add_by_workers(const AloneJob *job, const Element *members, Error *error) {
  Portions portions = {0};
  bool ok = derive_portions(job->workshop, job->step->deriver, members, NULL, &portions, job->news, error);
  for (size_t i = 0; ok && i < portions.count;) {
    const Portion *portion = &portions.items[i];
    if (portion->end == ENTRY_DONE)
      add_members(job->all, portion->graphs);
    else if (portion->end == ENTRY_CUT || !can_go_on(job->step, portion))
      ok = roster_malformed(error);
    else if (portion->end == ENTRY_STUCK)
      ok = add_by_operators(job, portion->graphs, portion->milestone, error);
    if (portion->end != ENTRY_PAUSED)
      i++;
    else if (ok)
      ok = next_wave(job, &portions, i, error);
  }
  portions_free(&portions);
  return ok;
}

bool apply_alone(Workshop *workshop, Applier applier, const Step *step, Grape *grape, Element **all, StageNews *news,
                 Error *error) {
  AloneJob job = {workshop, applier, step, *all = element_new(), news};
  vector_push(&applier.held->grapes, grape);
  vector_push(&applier.held->elements, *all);
  bool ok = (step->deriver ? add_by_workers : add_each_by_operators)(&job, grape->last, error);
  applier.held->grapes.count--;
  applier.held->elements.count--;
  if (ok && drop_repeats(all, workshop_pace(workshop), error)) return true;
  element_release(*all);
  return false;
}
