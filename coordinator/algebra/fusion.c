#include "coordinator/algebra/fusion.h"

#include "coordinator/algebra/derive.h"

#include <stdlib.h>

struct Fusion {
  Journal *journal;
  Arena arena;
  VECTOR(Deriver *) derivers;
  Step step;
};

typedef VECTOR(const Step *) StepList;
typedef VECTOR(Branch) BranchList;

// Sequences inside a sequence mean the same as their steps.
static void flatten(const Step *steps, size_t count, StepList *list) {
  for (size_t i = 0; i < count; i++)
    if (steps[i].kind == STEP_SEQUENCE)
      flatten(steps[i].steps, steps[i].step_count, list);
    else
      vector_push(list, &steps[i]);
}

static TestList join_tests(Fusion *fusion, TestList first, TestList second) {
  if (!first.count || !second.count) return first.count ? first : second;
  Test *tests = arena_new(&fusion->arena, (size_t)first.count + second.count, sizeof *tests);
  memcpy(tests, first.tests, first.count * sizeof *tests);
  memcpy(tests + first.count, second.tests, second.count * sizeof *tests);
  return (TestList){first.count + second.count, tests};
}

static void add_name(Fusion *fusion, StepPlace *names, StepPlace place) {
  enum { ENOUGH = 200 };
  if (!names->name) *names = place;
  if (strcmp(names->name, place.name) == 0 || strlen(names->name) > ENOUGH) return;
  Buffer text = {0};
  buffer_printf(&text, "%s or %s", names->name, place.name);
  names->name = arena_string(&fusion->arena, buffer_string(&text));
  buffer_free(&text);
}

// Takes the checks that stand at *at.
static TestList take_checks(Fusion *fusion, const StepList *list, size_t *at, StepPlace *names) {
  size_t end = *at;
  uint32_t count = 0;
  for (; end < list->count && list->items[end]->kind == STEP_CHECK; end++) count += list->items[end]->tests.count;
  Test *tests = arena_new(&fusion->arena, count, sizeof *tests), *next = tests;
  for (; *at < end; ++*at) {
    const Step *check = list->items[*at];
    for (uint32_t i = 0; i < check->tests.count; i++) *next++ = check->tests.tests[i];
    if (names) add_name(fusion, names, step_place(check));
  }
  return (TestList){count, tests};
}

static bool add_branches(Fusion *fusion, const Step *step, BranchList *branches, StepPlace *checks);

// A branch of an alternative can be fused if it is checks, then rules, then checks.
static bool add_checked_branches(Fusion *fusion, const Step *step, BranchList *branches, StepPlace *checks) {
  StepList list = {0};
  flatten(step, 1, &list);
  size_t at = 0, first = branches->count;
  TestList before = take_checks(fusion, &list, &at, NULL);
  bool fused = at < list.count && add_branches(fusion, list.items[at++], branches, checks);
  TestList after = take_checks(fusion, &list, &at, checks);
  fused &= at == list.count;
  for (size_t i = first; fused && i < branches->count; i++) {
    Branch *branch = &branches->items[i];
    branch->before = join_tests(fusion, before, branch->before);
    branch->after = join_tests(fusion, branch->after, after);
  }
  free(list.items);
  return fused;
}

// Whether the step is a rule, or an alternative in which each way leads through exactly one.
static bool add_branches(Fusion *fusion, const Step *step, BranchList *branches, StepPlace *checks) {
  if (step->kind == STEP_DERIVE && !step->local_distinct) {
    vector_push(branches, branch_of_rule(fusion->journal, step));
    return true;
  }
  bool fused = step->kind == STEP_ALTERNATIVE && step->step_count > 0;
  for (uint32_t i = 0; fused && i < step->step_count; i++)
    fused = add_checked_branches(fusion, &step->steps[i], branches, checks);
  return fused;
}

static Step stage_step(Fusion *fusion, const Step *original, Deriver deriver) {
  Deriver *kept = arena_copy(&fusion->arena, &deriver, 1, sizeof deriver);
  vector_push(&fusion->derivers, kept);
  return (Step){STEP_STAGE, original->name, original->position, .deriver = kept};
}

// Takes rules with the checks and the `dist` after them, if that is what stands at *at. The goal of the search that
// the list is a round of rides along if nothing else follows.
static bool take_stage(Fusion *fusion, const StepList *list, size_t *at, const Test *goal, Step *fused) {
  const Step *first = list->items[*at];
  Deriver plan = {.rules = step_place(first)};
  Stage *stage = &plan.commission.stage;
  BranchList branches = {0};
  bool ok = add_branches(fusion, first, &branches, &plan.checks);
  if (ok) {
    ++*at;
    stage->branch_count = (uint32_t)branches.count;
    stage->branches = arena_copy(&fusion->arena, branches.items, branches.count, sizeof(Branch));
    stage->tests = take_checks(fusion, list, at, &plan.checks);
    if (*at < list->count && list->items[*at]->kind == STEP_DISTINCT) {
      plan.distinctness = DISTINCT_IN_GRAPE;
      stage->distinct = true;
      plan.dist = step_place(list->items[(*at)++]);
    }
    stage->goal = *at == list->count ? goal : NULL;
    *fused = stage_step(fusion, first, plan);
  }
  free(branches.items);
  return ok;
}

static Step fuse_sequence(Fusion *fusion, Step holder, const Step *steps, size_t count, const Test *goal);

static Step fuse_inside(Fusion *fusion, const Step *step) {
  Step fused = *step;
  if (step->kind == STEP_DERIVE) {
    Branch branch = branch_of_rule(fusion->journal, step);
    return stage_step(fusion, step, deriver_of_rule(step, arena_copy(&fusion->arena, &branch, 1, sizeof branch)));
  }
  if (step->kind == STEP_LOOP || step->kind == STEP_REPEAT || step->kind == STEP_SEARCH)
    return fuse_sequence(fusion, fused, step->steps, step->step_count,
                         step->kind == STEP_SEARCH ? step->tests.tests : NULL);
  if (step->kind != STEP_ALTERNATIVE) return fused;
  Step *branches = arena_new(&fusion->arena, step->step_count, sizeof *branches);
  for (uint32_t i = 0; i < step->step_count; i++)
    branches[i] = fuse_sequence(fusion, (Step){.kind = STEP_SEQUENCE}, &step->steps[i], 1, NULL);
  fused.steps = branches;
  return fused;
}

// Gives `holder` the fused form of these steps.
static Step fuse_sequence(Fusion *fusion, Step holder, const Step *steps, size_t count, const Test *goal) {
  StepList list = {0};
  flatten(steps, count, &list);
  Step *fused = arena_new(&fusion->arena, list.count, sizeof *fused);
  holder.steps = fused;
  for (size_t at = 0; at < list.count; fused++)
    if (!take_stage(fusion, &list, &at, goal, fused)) *fused = fuse_inside(fusion, list.items[at++]);
  holder.step_count = (uint32_t)(fused - holder.steps);
  free(list.items);
  return holder;
}

Fusion *fusion_new(Journal *journal, const Step *step) {
  Fusion *fusion = memory_new(1, sizeof *fusion);
  fusion->journal = journal;
  fusion->step = fuse_sequence(fusion, (Step){.kind = STEP_SEQUENCE}, step, 1, NULL);
  return fusion;
}

void fusion_destroy(Fusion *fusion) {
  if (!fusion) return;
  for (size_t i = 0; i < fusion->derivers.count; i++) commission_free(&fusion->derivers.items[i]->commission);
  free(fusion->derivers.items);
  arena_free(&fusion->arena);
  free(fusion);
}

const Step *fusion_step(const Fusion *fusion) { return &fusion->step; }
