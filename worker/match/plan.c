#include "worker/match/plan.h"

#include "worker/match/shortcuts.h"

#include <stdlib.h>

typedef struct {
  const Shapes *shapes;
  const uint8_t *magnitudes;
  Arena *arena;
} Planner;

// The plan of one shape.
typedef struct {
  const Planner *planner;
  const Shape *shape;
  const Slot *slots;
  bool *bound;   // by handle
  bool *placed;  // by filter
  bool *counted; // by filter: it has been placed early
  bool branched; // some move so far may succeed in several ways
  VECTOR(Move) moves;
  VECTOR(PlannedFilter) tests;
  VECTOR(uint32_t) rivals;
} Outline;

static const Move *plan_shape(const Planner *planner, const Shape *shape, MoveKind end);

static bool is_own(const Outline *outline, uint32_t handle) { return outline->slots[handle].shape == outline->shape; }
static bool is_bound(const Outline *outline, uint32_t handle) {
  return !is_own(outline, handle) || outline->bound[handle];
}

// Such an edge has to wait for the optional nodes.
static bool ends_at_optional(const Outline *outline, const Slot *slot) {
  return slot->is_edge && ((is_own(outline, slot->source) && outline->slots[slot->source].optional) ||
                           (is_own(outline, slot->target) && outline->slots[slot->target].optional));
}

// Looks for a join that could bind a node: now, or if `later` is set, once some other handles are bound.
typedef struct {
  const Outline *outline;
  uint32_t handle;
  bool later;
  bool names_node, names_unbound; // of the probe in hand
} JoinSearch;

static void note_use(void *context, const Term *use) {
  JoinSearch *search = context;
  search->names_node |= expr_is_aggregate(use->op) || use->handle == search->handle;
  search->names_unbound |= !search->names_node && !is_bound(search->outline, use->handle);
}

// Among the equations that a true term implies. `sides` is 1 if the node's attribute must be on the left.
static Join join_in(JoinSearch *search, const Term *term, uint32_t sides) {
  if (term->op == EXPR_AND) {
    Join join = join_in(search, &term->operands[0], sides);
    return join.probe ? join : join_in(search, &term->operands[1], sides);
  }
  for (uint32_t side = 0; term->op == EXPR_EQUAL && side < sides; side++) {
    const Term *own = &term->operands[side], *probe = &term->operands[1 - side];
    if (own->op != EXPR_ATTRIBUTE || own->handle != search->handle) continue;
    search->names_node = search->names_unbound = false;
    term_visit_handles(probe, note_use, search);
    if (!search->names_node && search->names_unbound == search->later) return (Join){own->key, probe};
  }
  return (Join){0};
}

// A join costs a table of all the candidates, so it is no use for a few of them, or where it would be tried only once.
// Only its own fields may choose an optional node's candidates.
static Join find_join(const Outline *outline, uint32_t handle, bool later) {
  enum { JOIN_MAGNITUDE = 6 };
  const Shape *shape = outline->shape;
  bool optional = outline->slots[handle].optional, repeated = later || shape->outer || outline->branched;
  if (outline->planner->magnitudes[handle] < JOIN_MAGNITUDE || !repeated) return (Join){0};
  JoinSearch search = {.outline = outline, .handle = handle, .later = later};
  for (uint32_t i = 0; i < shape->filter_count; i++) {
    const Filter *filter = &shape->filters[i];
    bool is_field = filter->kind == FILTER_FIELD, own_field = is_field && filter->handle == handle;
    if (!filter->term || (!own_field && (optional || (is_field && outline->slots[filter->handle].optional)))) continue;
    Join join = join_in(&search, filter->term, optional ? 1 : 2);
    if (join.probe) return join;
  }
  return (Join){0};
}

// A path that could bind the node, since its other end is bound.
static const Filter *find_path(const Outline *outline, uint32_t handle) {
  const Shape *shape = outline->shape;
  for (uint32_t i = 0; outline->slots[handle].on_path && !outline->slots[handle].optional && i < shape->filter_count;
       i++) {
    const Filter *filter = &shape->filters[i];
    if (filter->path && ((filter->handle == handle && is_bound(outline, filter->other)) ||
                         (filter->other == handle && is_bound(outline, filter->handle))))
      return filter;
  }
  return NULL;
}

// Estimates are binary logarithms, so that they are exact on every machine. A constant field is taken to pass one in
// four.
static int selectivity(const Slot *slot) { return -2 * (int)(slot->fixed_count < 3 ? slot->fixed_count : 3); }

// Lower is sooner: edges that only test, then items that are alone with their label, steps along an edge, joins, walks
// along a path, and last fresh starts.
static int urgency(const Outline *outline, uint32_t handle) {
  enum {
    CLOSING = 0,
    LONE = 1000,
    FOLLOWING = 2000,
    JOINING = 2500,
    WALKING = 2750,
    STARTING = 3000,
    AWAITING_JOIN = 3500,
    NEVER = 4000
  };
  const Slot *slot = &outline->slots[handle];
  const uint8_t *magnitudes = outline->planner->magnitudes;
  int expected = magnitudes[handle] + selectivity(slot);
  if (!slot->is_edge) {
    if (magnitudes[handle] <= 1) return LONE;
    if (find_join(outline, handle, false).probe) return JOINING + expected;
    if (find_path(outline, handle)) return WALKING + expected;
    if (find_join(outline, handle, true).probe) return AWAITING_JOIN + expected;
    return STARTING + 4 * expected - (slot->degree > 0);
  }
  bool from = is_bound(outline, slot->source), to = is_bound(outline, slot->target);
  if (from && to) return CLOSING + expected;
  if (from || to) return FOLLOWING + expected + selectivity(&outline->slots[from ? slot->target : slot->source]);
  if (slot->label == ANY_LABEL || slot->source == slot->target) return NEVER;
  if (magnitudes[handle] <= 1) return LONE + 1;
  // Edges come in no order of their ends, so a path would be searched anew for each.
  return outline->slots[slot->source].on_path || outline->slots[slot->target].on_path ? NEVER
                                                                                      : STARTING + 4 * expected - 2;
}

// The next required item, or NO_ITEM. Ties go to the one written first.
static uint32_t choose(const Outline *outline) {
  uint32_t best = NO_ITEM;
  int least = 0;
  for (uint32_t handle = outline->shape->first; handle < outline->shape->end; handle++) {
    const Slot *slot = &outline->slots[handle];
    if (outline->bound[handle] || slot->optional || slot->half == HALF_BACK || ends_at_optional(outline, slot))
      continue;
    int cost = urgency(outline, handle);
    if (best != NO_ITEM && cost >= least) continue;
    best = handle;
    least = cost;
  }
  return best;
}

// Marks the handle as bound.
static Demand demand(Outline *outline, uint32_t handle) {
  outline->rivals.count = 0;
  for (const Shape *shape = outline->shape; shape; shape = shape->outer)
    for (uint32_t other = shape->first; other < shape->end; other++)
      if (is_bound(outline, other) && shapes_must_compare(outline->planner->shapes, handle, other))
        vector_push(&outline->rivals, other);
  outline->bound[handle] = true;
  const Slot *slot = &outline->slots[handle];
  return (Demand){handle,
                  slot->label,
                  (uint32_t)outline->rivals.count,
                  slot->fixed_count,
                  arena_copy(outline->planner->arena, outline->rivals.items, outline->rivals.count, sizeof(uint32_t)),
                  slot->fixed};
}

static Move walking_move(Outline *outline, uint32_t handle, const Filter *path) {
  outline->placed[path - outline->shape->filters] = true;
  bool backward = path->handle == handle;
  return (Move){.kind = MOVE_WALK,
                .source = backward ? path->other : path->handle,
                .node = demand(outline, handle),
                .path = path->path,
                .backward = backward};
}

static Move binding_move(Outline *outline, uint32_t handle) {
  const Slot *slot = &outline->slots[handle];
  if (!slot->is_edge) {
    Join join = find_join(outline, handle, false);
    const Filter *path = join.probe || outline->planner->magnitudes[handle] <= 1 ? NULL : find_path(outline, handle);
    if (path) return walking_move(outline, handle, path);
    MoveKind kind = join.probe ? MOVE_JOIN : slot->label == ANY_LABEL ? MOVE_ANY_NODE : MOVE_NODE;
    return (Move){.kind = kind, .node = demand(outline, handle), .join = join};
  }
  bool from = is_bound(outline, slot->source), to = is_bound(outline, slot->target);
  Move move = {.source = slot->source, .target = slot->target, .edge = demand(outline, handle)};
  move.kind = from && to ? MOVE_BETWEEN : from ? MOVE_OUT : to ? MOVE_IN : MOVE_EDGE;
  if (move.kind != MOVE_BETWEEN) move.node = demand(outline, from ? slot->target : slot->source);
  if (move.kind == MOVE_EDGE) move.far = demand(outline, slot->target);
  return move;
}

static bool is_ready(const Outline *outline, const Filter *filter) {
  for (uint32_t i = filter->needs.count; i-- > 0;)
    if (!outline->bound[filter->needs.items[i]]) return false;
  return true;
}

// A node with too many edges to delete is best turned down before they are gone through, unless that hides a failure.
static void place_early_filters(Outline *outline) {
  for (uint32_t i = 0; i < outline->shape->filter_count; i++) {
    const Filter *filter = &outline->shape->filters[i];
    if (filter->kind != FILTER_DANGLING || outline->counted[i] || !outline->bound[filter->handle]) continue;
    outline->counted[i] = true;
    if (!is_ready(outline, filter) && !shape_may_fail(outline->shape))
      vector_push(&outline->tests, (PlannedFilter){filter, .is_early = true});
  }
}

// Places the filters that can be tried by now; only the fields of `owner`, unless that is NO_ITEM.
static void place_filters(Outline *outline, uint32_t owner) {
  outline->tests.count = 0;
  if (owner == NO_ITEM) place_early_filters(outline);
  for (uint32_t i = 0; i < outline->shape->filter_count; i++) {
    const Filter *filter = &outline->shape->filters[i];
    if (outline->placed[i] || !is_ready(outline, filter)) continue;
    if (owner != NO_ITEM && (filter->kind != FILTER_FIELD || filter->handle != owner)) continue;
    outline->placed[i] = true;
    const Move *nac = filter->nac ? plan_shape(outline->planner, filter->nac, MOVE_WITNESS) : NULL;
    vector_push(&outline->tests, (PlannedFilter){filter, nac, false});
  }
  if (outline->tests.count == 0) return;
  const PlannedFilter *tests =
      arena_copy(outline->planner->arena, outline->tests.items, outline->tests.count, sizeof *tests);
  vector_push(&outline->moves,
              (Move){.kind = MOVE_FILTER, .test_count = (uint32_t)outline->tests.count, .tests = tests});
}

static void bind_item(Outline *outline, uint32_t handle) {
  size_t start = outline->moves.count;
  bool optional = outline->slots[handle].optional;
  if (optional) vector_push(&outline->moves, (Move){.kind = MOVE_OPTIONAL, .handle = handle});
  Move move = binding_move(outline, handle);
  vector_push(&outline->moves, move);
  if (outline->slots[handle].half == HALF_FRONT)
    vector_push(&outline->moves, (Move){.kind = MOVE_MATE, .edge = demand(outline, handle + 1)});
  outline->branched = outline->branched || outline->planner->magnitudes[handle] > 1;
  if (optional) {
    place_filters(outline, handle);
    vector_push(&outline->moves, (Move){.kind = MOVE_CANDIDATE, .handle = handle});
    outline->moves.items[start].skip = (uint32_t)(outline->moves.count - start);
  }
  place_filters(outline, NO_ITEM);
}

static void bind_remaining(Outline *outline, bool edges, bool optional) {
  for (uint32_t handle = outline->shape->first; handle < outline->shape->end; handle++) {
    const Slot *slot = &outline->slots[handle];
    if (!outline->bound[handle] && slot->is_edge == edges && slot->optional == optional) bind_item(outline, handle);
  }
}

static const Move *plan_shape(const Planner *planner, const Shape *shape, MoveKind end) {
  Outline outline = {.planner = planner, .shape = shape, .slots = planner->shapes->slots};
  outline.bound = memory_new(planner->shapes->slot_count + 1, sizeof *outline.bound);
  outline.placed = memory_new(shape->filter_count + 1, sizeof *outline.placed);
  outline.counted = memory_new(shape->filter_count + 1, sizeof *outline.counted);
  place_filters(&outline, NO_ITEM);
  for (uint32_t handle; (handle = choose(&outline)) != NO_ITEM;) bind_item(&outline, handle);
  bind_remaining(&outline, false, true);
  bind_remaining(&outline, true, false);
  bind_remaining(&outline, true, true);
  vector_push(&outline.moves, (Move){.kind = end});
  shortcuts_add(outline.moves.items, outline.moves.count, planner->shapes, shape, planner->arena);

  const Move *moves = arena_copy(planner->arena, outline.moves.items, outline.moves.count, sizeof *moves);
  free(outline.bound);
  free(outline.placed);
  free(outline.counted);
  free(outline.moves.items);
  free(outline.tests.items);
  free(outline.rivals.items);
  return moves;
}

static const Move **plan_each(const Planner *planner, const Shape **shapes, uint32_t count) {
  const Move **plans = arena_new(planner->arena, count, sizeof *plans);
  for (uint32_t i = 0; i < count; i++) plans[i] = plan_shape(planner, shapes[i], MOVE_MATCH);
  return plans;
}

Plans plan_make(const Shapes *shapes, const uint8_t *magnitudes, Arena *arena) {
  Planner planner = {shapes, magnitudes, arena};
  return (Plans){plan_each(&planner, shapes->levels, shapes->level_count),
                 plan_each(&planner, shapes->groups, shapes->group_count)};
}

bool plans_alike(const Move *a, const Move *b) {
  for (; a->kind == b->kind && move_handle(a) == move_handle(b) && a->test_count == b->test_count; a++, b++) {
    if (a->kind == MOVE_MATCH || a->kind == MOVE_WITNESS) return true;
    for (uint32_t i = 0; i < a->test_count; i++)
      if (a->tests[i].nac && !plans_alike(a->tests[i].nac, b->tests[i].nac)) return false;
  }
  return false;
}
