#include "worker/routine/routine.h"

#include <stdlib.h>

enum { NARROW_MEMBERS = 32, NARROW_PARALLEL_ITEMS = 4096 };
// Each step that is taken depth first takes stack. Those beyond so many are run on whole elements.
enum { MOST_SEEKING = 128 };

const Routine *routines_compile(Runtime *runtime, Arena *arena, const Step *steps, uint32_t count) {
  Routine *routines = arena_new(arena, count, sizeof *routines);
  for (uint32_t i = 0; i < count; i++) {
    const Step *step = &steps[i];
    routines[i] = (Routine){step,
                            routines_compile(runtime, arena, step->steps, step->step_count),
                            step->goal ? routines_compile(runtime, arena, step->goal, 1) : NULL,
                            step_is_per_graph(step),
                            .tests = trials_compile(runtime, arena, step->tests),
                            .gauges = gauges_compile(runtime, arena, step->measures, step->measure_count)};
    if (step->kind != STEP_DERIVE) continue;
    Compilation compilation = {runtime, arena, step->rule};
    routines[i].matcher = matcher_new(&compilation);
    routines[i].effect = effect_compile(&compilation);
  }
  return routines;
}

void routines_release(const Routine *routines, uint32_t count) {
  for (uint32_t i = 0; i < count; i++) {
    gauges_release(routines[i].gauges);
    routines_release(routines[i].parts, routines[i].step->step_count);
    routines_release(routines[i].goal, routines[i].goal != NULL);
  }
}

static bool run(Interpreter *in, const Routine *routine, VineId *grape) { return routine_run(in, routine, 0, grape); }
static bool is_empty(const Interpreter *in, VineId grape) { return garden_vine(in->garden, grape).count == 0; }

static bool has_room(const Interpreter *in) {
  return garden_bytes(in->garden) <= in->most_bytes && in->garden->tree.sprouts.count - 1 <= in->most_sprouts;
}

static bool check(Interpreter *in, Trials tests, VineId *grape) {
  Garden *garden = in->garden;
  Vine last = garden_vine(garden, *grape);
  size_t height = garden->gathered.count;
  for (uint32_t i = 0; i < last.count && !garden->runtime->failed; i++) {
    SproutId member = garden_member(garden, last, i);
    if (trials_hold(tests, garden->runtime, garden_visit(garden, member))) garden_gather(garden, member);
  }
  *grape = garden_narrow(garden, *grape, height);
  return !garden->runtime->failed;
}

// A rule at work on one sprout, for its matches from number `first` up to `end`.
typedef struct {
  Interpreter *in;
  const Routine *rule;
  SproutId member;
  uint64_t first, end, matches;
  bool gave_up;
} Sowing;

static bool sow(Sowing *sowing, const uint32_t *bindings, size_t binding_count, size_t matches) {
  Interpreter *in = sowing->in;
  Garden *garden = in->garden;
  const Patch *change =
      effect_apply(&sowing->rule->effect, garden->runtime, garden->tree.host, bindings, matches, in->change, NULL);
  if (!change) return false;
  in->derived += !in->probing;
  Derivation derivation = {0, sowing->rule->step->call_id, (uint32_t)binding_count, bindings};
  garden_gather(garden, tree_add(&garden->tree, sowing->member, change, &derivation));
  sowing->gave_up = !has_room(in) || (in->narrow && !in->probing && garden->gathered.count > NARROW_MEMBERS);
  return !sowing->gave_up;
}

static Flow sow_match(void *context, const Valuation *match) {
  Sowing *sowing = context;
  if (sowing->matches++ < sowing->first) return FLOW_ON;
  if (!sow(sowing, match->bindings, match->binding_count, 1)) return sowing->gave_up ? FLOW_DONE : FLOW_FAILED;
  return sowing->matches < sowing->end ? FLOW_ON : FLOW_DONE;
}

static bool gather_successors(Sowing *sowing) {
  Interpreter *in = sowing->in;
  const Routine *rule = sowing->rule;
  Runtime *runtime = in->garden->runtime;
  if (sowing->first >= sowing->end) return true;
  const Host *host = garden_visit(in->garden, sowing->member);
  if (!rule->step->parallel) {
    matcher_run(rule->matcher, host, NULL, sow_match, sowing);
  } else if (in->narrow && graph_items(&host->graph) > NARROW_PARALLEL_ITEMS) {
    return false;
  } else if (match_set_gather(in->matches, &rule->effect, rule->matcher, host, sowing->end,
                              in->probing ? NULL : in->conflict)) {
    sow(sowing, in->matches->bindings.items, in->matches->bindings.count, in->matches->count);
    sowing->matches = in->matches->count;
  }
  stopwatch_lap(in->stopwatch, rule->step->call_id, sowing->matches - sowing->first);
  return !runtime->failed && !sowing->gave_up;
}

static bool append_successors(Interpreter *in, size_t height, VineId *grape) {
  *grape = garden_append(in->garden, *grape, height);
  return !in->schema.count || check(in, in->schema, grape);
}

static bool derive(Interpreter *in, const Routine *rule, VineId *grape) {
  Garden *garden = in->garden;
  Vine last = garden_vine(garden, *grape);
  VineId before = *grape;
  size_t height = garden->gathered.count;
  for (uint32_t i = 0; i < last.count; i++)
    if (!gather_successors(&(Sowing){in, rule, garden_member(garden, last, i), .end = rule->step->count})) return false;
  if (!append_successors(in, height, grape)) return false;
  if (!rule->step->local_distinct) return true;
  *grape = garden_cut(garden, *grape);
  if (!garden_distinct(garden, grape)) return false;
  garden_gather_last(garden, *grape);
  *grape = garden_append(garden, before, height);
  return true;
}

// The measures of an element's members, a row for each.
typedef struct {
  uint32_t width;
  Value *values;
} Scores;

static int compare_places(const void *a, const void *b) {
  return (*(const uint32_t *)a > *(const uint32_t *)b) - (*(const uint32_t *)a < *(const uint32_t *)b);
}

static int compare_scores(const void *a, const void *b, void *context) {
  const Scores *scores = context;
  const Value *left = scores->values + (size_t)scores->width * *(const uint32_t *)a;
  const Value *right = scores->values + (size_t)scores->width * *(const uint32_t *)b;
  for (uint32_t i = 0; i < scores->width; i++) {
    int order = value_compare_numbers(right[i], left[i]);
    if (order) return order;
  }
  return compare_places(a, b);
}

// Moves the places of the `count` best members to the front, in their order.
static bool rank(Garden *garden, Gauges gauges, Vine last, uint32_t *places, uint32_t count) {
  Buffer bytes = {0};
  bool ok = true;
  for (uint32_t i = 0; ok && i < last.count; i++)
    ok = gauges_read(gauges, garden->runtime, garden->certifier, garden_visit(garden, garden_member(garden, last, i)),
                     &bytes);
  Arena arena = {0};
  Scores scores = {gauges.count, arena_new(&arena, (size_t)last.count * gauges.count, sizeof(Value))};
  Cursor in = cursor_over(buffer_slice(&bytes));
  for (size_t i = 0; ok && i < (size_t)last.count * gauges.count; i++) scores.values[i] = value_decode(&in, &arena);
  if (ok) qsort_r(places, last.count, sizeof *places, compare_scores, &scores);
  qsort(places, count, sizeof *places, compare_places);
  arena_free(&arena);
  buffer_free(&bytes);
  return ok;
}

static bool select_some(Interpreter *in, const Routine *select, VineId *grape) {
  Garden *garden = in->garden;
  Vine last = garden_vine(garden, *grape);
  if (!last.count) return true;
  uint32_t count = select->step->count < last.count ? (uint32_t)select->step->count : last.count;
  size_t height = garden->gathered.count;
  for (uint32_t i = 0; i < last.count; i++) garden_gather(garden, i);
  uint32_t *places = garden->gathered.items + height;
  if (select->gauges.count && (in->narrow || !rank(garden, select->gauges, last, places, count))) return false;
  for (uint32_t i = 0; i < count; i++) places[i] = garden_member(garden, last, places[i]);
  garden->gathered.count = height + count;
  *grape = garden_narrow(garden, *grape, height);
  return true;
}

static bool sequence(Interpreter *in, const Routine *routine, VineId *grape) {
  for (uint32_t i = 0; i < routine->step->step_count; i++)
    if (!run(in, &routine->parts[i], grape)) return false;
  return true;
}

// Of an alternative, all its branches; of `try`, those up to the first that gives a graph.
static bool gather_branches(Interpreter *in, const Routine *routine, VineId grape) {
  for (uint32_t i = 0; i < routine->step->step_count; i++) {
    VineId branch = grape;
    if (!run(in, &routine->parts[i], &branch)) return false;
    garden_gather_last(in->garden, branch);
    if (routine->step->kind == STEP_TRY && !is_empty(in, branch)) break;
  }
  return true;
}

// The steps that are left of a sequence, and then of those around it.
typedef struct Rest {
  const Routine *steps;
  uint32_t count;
  const struct Rest *outer;
} Rest;

static bool is_per_graph(const Rest *rest) {
  for (; rest; rest = rest->outer)
    for (uint32_t i = 0; i < rest->count; i++)
      if (!rest->steps[i].per_graph) return false;
  return true;
}

static bool seek(Interpreter *in, Rest rest, VineId grape, bool *found);

// Tries the member's successors in ever larger lots, and forgets each lot that leads nowhere.
static bool seek_through(Interpreter *in, const Routine *rule, Rest rest, SproutId member, bool *found) {
  enum { MOST_AT_ONCE = 1 << 14 };
  Garden *garden = in->garden;
  tree_go(&garden->tree, member);
  Garden before = *garden;
  Sowing sowing = {in, rule, .member = member};
  while (!*found && sowing.matches == sowing.end && sowing.end < rule->step->count) {
    uint64_t end = sowing.end + (sowing.end < MOST_AT_ONCE ? 3 * sowing.end + 1 : MOST_AT_ONCE);
    sowing = (Sowing){in, rule, member, sowing.end, .end = end < rule->step->count ? end : rule->step->count};
    VineId lot = NO_VINE;
    if (!gather_successors(&sowing) || !append_successors(in, before.gathered.count, &lot) ||
        !seek(in, rest, lot, found))
      return false;
    tree_go(&garden->tree, member);
    tree_truncate(&garden->tree, (SproutId)before.tree.sprouts.count);
    garden->vines.count = before.vines.count;
    garden->members.count = before.members.count;
  }
  return true;
}

static bool seek_rounds(Interpreter *in, const Routine *repeat, uint64_t rounds, Rest rest, VineId grape, bool *found) {
  if (!rounds) return seek(in, rest, grape, found);
  return seek_rounds(in, repeat, rounds - 1, (Rest){repeat->parts, repeat->step->step_count, &rest}, grape, found);
}

static bool seek_in_branches(Interpreter *in, const Routine *routine, Rest rest, VineId grape, bool *found) {
  for (uint32_t i = 0; !*found && i < routine->step->step_count; i++)
    if (!seek(in, (Rest){&routine->parts[i], 1, &rest}, grape, found)) return false;
  return true;
}

// Whether every graph that the step gives is sure to be new.
static bool derives_anew(const Step *step) {
  uint32_t sure = 0;
  for (uint32_t i = 0; i < step->step_count; i++) sure += derives_anew(&step->steps[i]);
  if (step->kind == STEP_ALTERNATIVE || step->kind == STEP_TRY) return sure == step->step_count;
  bool runs_all = step->kind == STEP_SEQUENCE || step->kind == STEP_EACH || (step->kind == STEP_REPEAT && step->count);
  return step->kind == STEP_DERIVE || (runs_all && sure);
}

// A member that two branches pass on would be followed twice, and twice that after the next alternative.
static bool may_overlap(const Step *alternative) {
  uint32_t passing = 0;
  for (uint32_t i = 0; i < alternative->step_count; i++) passing += !derives_anew(&alternative->steps[i]);
  return passing > 1;
}

// Whether one graph that the step gives can be followed through the rest before the next is made.
static bool can_descend(const Routine *routine, const Rest *rest) {
  switch (routine->step->kind) {
  case STEP_SEQUENCE: return true;
  case STEP_REPEAT: return routine->per_graph && routine->step->count <= MOST_SEEKING;
  case STEP_ALTERNATIVE: return !may_overlap(routine->step) && is_per_graph(rest);
  case STEP_EACH: return is_per_graph(rest);
  case STEP_DERIVE: return routine->per_graph && !routine->step->parallel && is_per_graph(rest);
  case STEP_TRY: return !rest->count; // it then makes no difference which branch gives a graph
  default: return false;
  }
}

static bool descend(Interpreter *in, const Routine *routine, Rest rest, VineId grape, bool *found) {
  const Step *step = routine->step;
  Rest inside = {routine->parts, step->step_count, &rest};
  if (step->kind == STEP_SEQUENCE) return seek(in, inside, grape, found);
  if (step->kind == STEP_REPEAT) return seek_rounds(in, routine, step->count, rest, grape, found);
  if (step->kind == STEP_ALTERNATIVE) return seek_in_branches(in, routine, rest, grape, found);
  Vine last = garden_vine(in->garden, grape);
  bool ok = true;
  for (uint32_t i = 0; ok && !*found && i < last.count; i++) {
    SproutId member = garden_member(in->garden, last, i);
    if (step->kind == STEP_DERIVE)
      ok = seek_through(in, routine, rest, member, found);
    else if (step->kind == STEP_EACH)
      ok = seek(in, inside, garden_alone(in->garden, member), found);
    else
      ok = seek_in_branches(in, routine, rest, garden_alone(in->garden, member), found);
  }
  return ok;
}

static Rest settled(Rest rest) {
  while (!rest.count && rest.outer) rest = *rest.outer;
  return rest;
}

// Finds out whether the steps give any graph. Where they treat each graph by itself, it goes depth first.
static bool seek(Interpreter *in, Rest rest, VineId grape, bool *found) {
  for (rest = settled(rest); rest.count;) {
    if (is_empty(in, grape) && is_per_graph(&rest)) break;
    const Routine *next = rest.steps;
    rest = settled((Rest){next + 1, rest.count - 1, rest.outer});
    if (in->seeking < MOST_SEEKING && can_descend(next, &rest)) {
      in->seeking++;
      bool ok = descend(in, next, rest, grape, found);
      in->seeking--;
      return ok;
    }
    if (!run(in, next, &grape)) return false;
  }
  *found = !is_empty(in, grape);
  return true;
}

static bool gather_alone(Interpreter *in, const Routine *routine, SproutId member) {
  VineId grape = garden_alone(in->garden, member);
  if (routine->step->kind == STEP_EACH) {
    if (!sequence(in, routine, &grape)) return false;
    garden_gather_last(in->garden, grape);
    return true;
  }
  if (routine->step->kind != STEP_APPLIES) return gather_branches(in, routine, grape);
  bool found = false;
  in->probing++;
  if (!seek(in, (Rest){routine->parts, routine->step->step_count, NULL}, grape, &found)) return false;
  in->probing--;
  if (found != routine->step->negated) garden_gather(in->garden, member);
  return true;
}

// `each`, `try`, `applies`, and an alternative whose order is by member.
static bool member_by_member(Interpreter *in, const Routine *routine, VineId *grape) {
  Garden *garden = in->garden;
  Vine last = garden_vine(garden, *grape);
  size_t height = garden->gathered.count;
  for (uint32_t i = 0; i < last.count; i++)
    if (!gather_alone(in, routine, garden_member(garden, last, i))) return false;
  *grape = (routine->step->kind == STEP_APPLIES ? garden_narrow : garden_append)(garden, *grape, height);
  return true;
}

static bool alternative(Interpreter *in, const Routine *routine, VineId *grape) {
  if (routine->per_graph && garden_vine(in->garden, *grape).count > 1) return member_by_member(in, routine, grape);
  size_t height = in->garden->gathered.count;
  if (!gather_branches(in, routine, *grape)) return false;
  *grape = garden_append(in->garden, *grape, height);
  return true;
}

static void gather_all(Garden *garden, VineId *grape) {
  size_t height = garden->gathered.count, end = height;
  for (VineId link = *grape; link != NO_VINE; link = garden_vine(garden, link).earlier)
    end += garden_vine(garden, link).count;
  vector_reserve(&garden->gathered, end);
  garden->gathered.count = end;
  for (VineId link = *grape; link != NO_VINE; link = garden_vine(garden, link).earlier) {
    Vine vine = garden_vine(garden, link);
    memcpy(garden->gathered.items + (end -= vine.count), garden->members.items + vine.first,
           vine.count * sizeof(SproutId));
  }
  *grape = garden_append(garden, *grape, height);
}

// All three loops. One that would never end gives up, and the coordinator says so.
static bool loop(Interpreter *in, const Routine *routine, uint64_t rounds, VineId *grape) {
  const Step *step = routine->step;
  for (; !is_empty(in, *grape) && (step->kind != STEP_REPEAT || rounds < step->count); rounds++) {
    if (!in->next_round(in->owner, routine, rounds, grape) || !has_room(in) || runtime_stopped(in->garden->runtime))
      return false;
    VineId before = *grape, passing = *grape;
    if (step->kind == STEP_SEARCH) {
      if (!(routine->goal ? run(in, routine->goal, &passing) : check(in, routine->tests, &passing))) return false;
      if (!is_empty(in, passing)) return true;
    }
    if (!sequence(in, routine, grape)) return false;
    if (step->kind == STEP_LOOP && is_empty(in, *grape)) {
      *grape = before;
      return true;
    }
    if (step->kind != STEP_REPEAT && garden_equal(in->garden, *grape, before)) return false;
  }
  return true;
}

bool routine_run(Interpreter *in, const Routine *routine, uint64_t rounds, VineId *grape) {
  switch (routine->step->kind) {
  case STEP_DERIVE: return derive(in, routine, grape);
  case STEP_CHECK: return check(in, routine->tests, grape);
  case STEP_SEQUENCE: return sequence(in, routine, grape);
  case STEP_ALTERNATIVE: return alternative(in, routine, grape);
  case STEP_DISTINCT: return garden_distinct(in->garden, grape);
  case STEP_CUT: *grape = garden_cut(in->garden, *grape); return true;
  case STEP_SELECT: return select_some(in, routine, grape);
  case STEP_ALL: gather_all(in->garden, grape); return has_room(in);
  case STEP_LOOP:
  case STEP_SEARCH:
  case STEP_REPEAT: return loop(in, routine, rounds, grape);
  case STEP_EACH:
  case STEP_TRY:
  case STEP_APPLIES: return member_by_member(in, routine, grape);
  default: return false;
  }
}
