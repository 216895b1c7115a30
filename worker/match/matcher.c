#include "worker/match/matcher.h"

#include "worker/match/aggregate.h"
#include "worker/match/chooser.h"

enum { PLAN_BUCKETS = 64 };

// One count of a census. Slots that ask the same share one.
typedef struct {
  Symbol label;
  bool is_edge;
  bool required; // with none of these there is no match
} Headcount;

typedef struct Plan {
  const uint8_t *census;
  const Move *moves; // of the first level
  Plans plans;
  const struct Plan *next;  // in its bucket
  const struct Plan *other; // among those whose moves differ
} Plan;

struct Matcher {
  Search search;
  Call call;
  Shapes shapes;
  Columns columns;
  Aggregator aggregator;
  Chooser *chooser; // if there are levels
  bool extended;    // there are levels, groups or paths
  Arena *arena;     // the compilation's
  uint32_t headcount_count;
  Headcount *headcounts;
  uint32_t *headcount_of;       // by slot
  uint8_t *census, *magnitudes; // scratch, by headcount and by slot
  const Plan *latest, *distinct, *buckets[PLAN_BUCKETS];
};

static void list_headcounts(Matcher *matcher) {
  for (uint32_t handle = 0; handle < matcher->shapes.slot_count; handle++) {
    const Slot *slot = &matcher->shapes.slots[handle];
    Headcount *headcount = matcher->headcounts, *end = headcount + matcher->headcount_count;
    while (headcount < end && (headcount->label != slot->label || headcount->is_edge != slot->is_edge)) headcount++;
    if (headcount == end)
      matcher->headcounts[matcher->headcount_count++] = (Headcount){slot->label, slot->is_edge, false};
    if (slot->shape == matcher->shapes.top && !slot->optional) headcount->required = true;
    matcher->headcount_of[handle] = (uint32_t)(headcount - matcher->headcounts);
  }
}

Matcher *matcher_new(const Compilation *compilation) {
  Arena *arena = compilation->arena;
  Matcher *matcher = arena_new(arena, 1, sizeof *matcher);
  matcher->call = compilation->call;
  matcher->arena = arena;
  matcher->shapes = shapes_compile(compilation);
  uint32_t slots = matcher->shapes.slot_count;
  matcher->headcounts = arena_new(arena, slots, sizeof(Headcount));
  matcher->headcount_of = arena_new(arena, slots, sizeof(uint32_t));
  matcher->census = arena_new(arena, slots, 1);
  matcher->magnitudes = arena_new(arena, slots, 1);
  list_headcounts(matcher);
  uint32_t *bindings = arena_new(arena, slots, sizeof *bindings);
  matcher->search = (Search){.valuation = {.runtime = compilation->runtime,
                                           .bindings = bindings,
                                           .aggregator = &matcher->aggregator,
                                           .binding_count = matcher->shapes.top->end},
                             .arena = arena,
                             .shapes = &matcher->shapes,
                             .bindings = bindings,
                             .has_candidate = arena_new(arena, slots, sizeof(bool)),
                             .lookups = arena_new(arena, slots, sizeof(Lookup *))};
  matcher->aggregator = (Aggregator){aggregate_evaluate, &matcher->search};
  const Definition *definition = compilation->call.definition;
  if (definition->kind == DEFINITION_QUERY) matcher->columns = columns_compile(compilation);
  if (definition->level_count) matcher->chooser = chooser_new(&matcher->search, definition);
  matcher->extended = definition->level_count || definition->group_count || definition->path_count;
  static atomic_uint_fast64_t matchers_made;
  matcher->search.recall_name = matcher->extended ? 0 : ++matchers_made;
  matcher_set_long_list(matcher, FLAT_ITEMS + 1);
  return matcher;
}

void matcher_set_long_list(Matcher *matcher, uint32_t count) {
  matcher->search.long_list = count;
  matcher->search.scanned_list = count;
}

uint64_t matcher_effort(const Matcher *matcher) { return matcher->search.effort; }
const Shapes *matcher_shapes(const Matcher *matcher) { return &matcher->shapes; }
const Columns *matcher_columns(const Matcher *matcher) { return &matcher->columns; }

static inline uint32_t count_items(const Host *host, Headcount headcount) {
  if (headcount.label == ANY_LABEL) return headcount.is_edge ? host->graph.edge_count : host->graph.node_count;
  const Labelled *labelled = host_labelled(host, headcount.label);
  return headcount.is_edge ? labelled->edges.count : labelled->nodes.count;
}

static const Plan *find_plan(Matcher *matcher) {
  Slice census = {matcher->census, matcher->headcount_count};
  const Plan **bucket = &matcher->buckets[hash64(census) % PLAN_BUCKETS];
  for (const Plan *plan = *bucket; plan; plan = plan->next)
    if (slice_equal((Slice){plan->census, census.size}, census)) return plan;
  for (uint32_t handle = 0; handle < matcher->shapes.slot_count; handle++)
    matcher->magnitudes[handle] = matcher->census[matcher->headcount_of[handle]];
  Plans plans = plan_make(&matcher->shapes, matcher->magnitudes, matcher->arena);
  // What a recall knows is tied to the moves, and should outlast a change in the census that leaves them as they are.
  const Plan *alike = matcher->distinct;
  while (alike && !plans_alike(alike->moves, plans.levels[0])) alike = alike->other;
  if (alike) plans.levels[0] = alike->moves;
  Plan plan = {slice_copy(matcher->arena, census).data, plans.levels[0], plans, *bucket, matcher->distinct};
  *bucket = arena_copy(matcher->arena, &plan, 1, sizeof plan);
  if (!alike) matcher->distinct = *bucket;
  return *bucket;
}

// Chooses the plans. If `may_refuse` is set, it gives false instead where the census shows that there is no match.
static inline __attribute__((always_inline)) bool start(Matcher *matcher, const Host *host, bool may_refuse) {
  bool known = matcher->latest != NULL;
  const uint8_t *latest = known ? matcher->latest->census : matcher->census;
  for (uint32_t i = 0; i < matcher->headcount_count; i++) {
    uint32_t count = count_items(host, matcher->headcounts[i]);
    if (count == 0 && matcher->headcounts[i].required && may_refuse) return false;
    matcher->census[i] = census_magnitude(count);
    known &= matcher->census[i] == latest[i];
  }
  if (!known) matcher->latest = find_plan(matcher);
  matcher->search.valuation.graph = &host->graph;
  matcher->search.host = host;
  return true;
}

static void start_extended(Matcher *matcher) {
  Search *search = &matcher->search;
  search->plans = &matcher->latest->plans;
  search->round++;
  for (uint32_t i = 0; i < matcher->shapes.path_count; i++) path_finder_start(matcher->shapes.paths[i], search->host);
}

static Flow run_extended(Matcher *matcher) {
  Search *search = &matcher->search;
  start_extended(matcher);
  return matcher->chooser ? chooser_run(matcher->chooser, search->from, search->visit, search->context)
                          : search_run(search, matcher->latest->moves);
}

Flow matcher_run(Matcher *matcher, const Host *host, const uint32_t *from, MatchVisitor visit, void *context) {
  if (!start(matcher, host, true)) return FLOW_ON;
  Search *search = &matcher->search;
  search->from = from;
  search->visit = visit;
  search->context = context;
  Flow flow = matcher->extended ? run_extended(matcher) : search_run(search, matcher->latest->moves);
  search_end(search);
  if (flow == FLOW_FAILED) runtime_blame(search->valuation.runtime, matcher->call);
  return flow;
}

uint32_t matcher_positions(Matcher *matcher, const Host *host) {
  if (!start(matcher, host, true)) return 0;
  start_extended(matcher);
  Search *search = &matcher->search;
  uint32_t count = division_start(&(Division){0}, search, matcher->latest->moves);
  search_end(search);
  if (!search->valuation.runtime->failed) return count;
  runtime_recover(search->valuation.runtime);
  return 1;
}

Flow matcher_run_window(Matcher *matcher, const Host *host, Window *window, const uint32_t *from, MatchVisitor visit,
                        void *context) {
  window->reached = 0;
  window->paused = false;
  if (!start(matcher, host, true)) return FLOW_ON;
  start_extended(matcher);
  Search *search = &matcher->search;
  Division division = {.window = window};
  Flow flow = FLOW_ON;
  if (division_start(&division, search, matcher->latest->moves)) {
    division_seek(&division, from);
    search->division = &division;
    flow = matcher->chooser ? chooser_run(matcher->chooser, from, visit, context)
                            : search_within(search, matcher->latest->moves, from, visit, context);
    search->division = NULL;
  }
  search_end(search);
  if (!search->valuation.runtime->failed) return window->paused ? FLOW_DONE : flow;
  runtime_blame(search->valuation.runtime, matcher->call);
  return FLOW_FAILED;
}

const Aggregator *matcher_open(Matcher *matcher, const Host *host) {
  start(matcher, host, false);
  start_extended(matcher);
  return &matcher->aggregator;
}

void matcher_close(Matcher *matcher) { search_end(&matcher->search); }
