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

static bool may_end_in_a_space(const StepList *list) {
  return list->count && !kind_is_portable(list->items[list->count - 1]->kind);
}

// Sequences inside a sequence mean the same as their steps. But even `skip` makes a plain grape of a space.
static void flatten(const Step *steps, size_t count, StepList *list) {
  for (size_t i = 0; i < count; i++)
    if (steps[i].kind == STEP_SEQUENCE && (steps[i].step_count || !may_end_in_a_space(list)))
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

static Deriver *keep_deriver(Fusion *fusion, Deriver deriver) {
  Deriver *kept = arena_copy(&fusion->arena, &deriver, 1, sizeof deriver);
  vector_push(&fusion->derivers, kept);
  return kept;
}

static Step stage_step(Fusion *fusion, const Step *original, Deriver deriver) {
  return (Step){STEP_STAGE, original->name, original->position, .local_distinct = deriver.distinctness != DISTINCT_NO,
                .deriver = keep_deriver(fusion, deriver)};
}

// Whether a worker can run it. Loops inside loops are each looked at, so the depth is kept small.
static bool is_portable(const Step *step, unsigned depth) {
  enum { MOST_DEPTH = 32 };
  if (!kind_is_portable(step->kind) || depth > MOST_DEPTH) return false;
  for (uint32_t i = 0; i < step->step_count; i++)
    if (!is_portable(&step->steps[i], depth + 1)) return false;
  return !step->goal || is_portable(step->goal, depth + 1);
}

static void keep_calls(Fusion *fusion, const Step *steps, uint32_t count) {
  for (uint32_t i = 0; i < count; i++) {
    if (steps[i].kind == STEP_DERIVE) journal_keep_call(fusion->journal, steps[i].rule);
    keep_calls(fusion, steps[i].steps, steps[i].step_count);
  }
}

static Deriver routine_of(Fusion *fusion, const Step *steps, uint32_t count) {
  keep_calls(fusion, steps, count);
  return (Deriver){.commission.stage = {STAGE_ROUTINE, .step_count = count, .steps = steps}};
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

static bool is_alone(const Step *step) { return step->kind == STEP_EACH || step->kind == STEP_TRY; }

static Step fuse_inside(Fusion *fusion, const Step *step);

// Takes a step that appends an element, with the checks and the `dist` after it, if only a routine can do them as one.
// The fused step keeps them as its `steps`, for a member that workers give up on.
static bool take_routine(Fusion *fusion, const StepList *list, size_t *at, Step *fused) {
  const Step *first = list->items[*at];
  bool appends = is_alone(first) || first->kind == STEP_DERIVE || first->kind == STEP_ALTERNATIVE;
  if (!appends || !step_is_per_graph(first) || !is_portable(first, 0)) return false;
  bool needed = is_alone(first);
  size_t end = *at + 1;
  for (; end < list->count && (list->items[end]->kind == STEP_CHECK || list->items[end]->kind == STEP_APPLIES); end++) {
    if (!is_portable(list->items[end], 0)) return false;
    needed |= list->items[end]->kind == STEP_APPLIES;
  }
  if (!needed || end == list->count || list->items[end]->kind != STEP_DISTINCT) return false;

  uint32_t count = (uint32_t)(end - *at);
  Step *steps = arena_new(&fusion->arena, count, sizeof *steps),
       *apart = arena_new(&fusion->arena, count + 1, sizeof *apart);
  for (uint32_t i = 0; i < count; i++) steps[i] = *list->items[*at + i];
  for (uint32_t i = 0; i <= count; i++) apart[i] = fuse_inside(fusion, list->items[*at + i]);
  Deriver plan = routine_of(fusion, steps, count);
  plan.commission.stage.distinct = true;
  plan.distinctness = DISTINCT_IN_GRAPE;
  plan.rules = step_place(first);
  for (uint32_t i = 1; i < count; i++) add_name(fusion, &plan.checks, step_place(&steps[i]));
  plan.dist = step_place(list->items[end]);
  *fused = stage_step(fusion, first, plan);
  fused->step_count = count + 1;
  fused->steps = apart;
  *at = end + 1;
  return true;
}

static Step fuse_loop(Fusion *fusion, const Step *loop) {
  Step fused =
      fuse_sequence(fusion, *loop, loop->steps, loop->step_count, loop->tests.count ? loop->tests.tests : NULL);
  if (loop->goal) {
    Step goal = fuse_inside(fusion, loop->goal);
    fused.goal = arena_copy(&fusion->arena, &goal, 1, sizeof goal);
  }
  if (is_portable(loop, 0) && !step_looks_back(loop)) {
    fused.deriver = keep_deriver(fusion, routine_of(fusion, loop, 1));
    fused.deriver->commission.stage.whole_grape = true;
  }
  return fused;
}

// One round of `explore` with `dist`, as rules if that is all it is, or else as a routine. NULL if it is neither.
static Deriver *round_deriver(Fusion *fusion, const Step *explore) {
  Step round = {STEP_SEQUENCE, .step_count = explore->step_count, .steps = explore->steps};
  if (!is_portable(&round, 0)) return NULL;
  BranchList branches = {0};
  Deriver plan = routine_of(fusion, round.steps, round.step_count);
  if (add_checked_branches(fusion, &round, &branches, NULL))
    plan.commission.stage =
        (Stage){STAGE_DERIVE, (uint32_t)branches.count,
                .branches = arena_copy(&fusion->arena, branches.items, branches.count, sizeof(Branch))};
  free(branches.items);
  plan.commission.stage.distinct = plan.commission.stage.transitions = true;
  return keep_deriver(fusion, plan);
}

static Step fuse_inside(Fusion *fusion, const Step *step) {
  Step fused = *step;
  if (step->kind == STEP_EXPLORE) fused.deriver = round_deriver(fusion, step);
  if (step->kind == STEP_DERIVE) {
    Branch branch = branch_of_rule(fusion->journal, step);
    return stage_step(fusion, step, deriver_of_rule(step, arena_copy(&fusion->arena, &branch, 1, sizeof branch)));
  }
  if (step->kind == STEP_LOOP || step->kind == STEP_REPEAT || step->kind == STEP_SEARCH) return fuse_loop(fusion, step);
  // The steps inside these are fused only if the coordinator has to run them.
  if ((is_alone(step) || step->kind == STEP_APPLIES) && is_portable(step, 0))
    fused.deriver = keep_deriver(fusion, step->kind == STEP_EACH ? routine_of(fusion, step->steps, step->step_count)
                                                                 : routine_of(fusion, step, 1));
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
    if (!take_routine(fusion, &list, &at, fused) && !take_stage(fusion, &list, &at, goal, fused))
      *fused = fuse_inside(fusion, list.items[at++]);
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
