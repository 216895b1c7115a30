#include "worker/match/path.h"

#include "worker/match/scratch.h"

enum { ACCEPT = 0 };

// Either takes one edge or tests the node, and goes to `next`; or goes to both `next` and `other` without moving.
typedef struct {
  bool takes_edge, tests_node, backward;
  Symbol label;
  uint32_t next, other;
} State;

typedef struct {
  uint32_t node, state;
} Spot;

// The automaton for one direction, and its latest search.
typedef struct {
  VECTOR(State) states;
  uint32_t entry;

  uint32_t start; // NO_ITEM if there is no search
  VECTOR(Spot) reached;
  size_t expanded;       // how many of those have been followed
  VECTOR(uint8_t) seen;  // a bit for each of them, by node and then state
  VECTOR(uint32_t) ends; // their nodes, for the state ACCEPT
  size_t latest_end;     // the place that was last asked for
} Sweep;

struct PathFinder {
  Runtime *runtime;
  Arena *arena;
  const Host *host;
  Sweep sweeps[2];  // forward, and backward
  uint32_t last[2]; // the source and target of the latest question
  bool backward;    // which sweep answered it
};

static uint32_t add_state(Arena *arena, Sweep *sweep, State state) {
  scratch_push(arena, &sweep->states, state);
  return (uint32_t)sweep->states.count - 1;
}

// Adds states that read the expression and then go to `next`, and returns the first.
static uint32_t add_expr(const Compilation *compilation, Sweep *sweep, const PathExpr *expr, bool backward,
                         uint32_t next) {
  Arena *arena = compilation->arena;
  const PathExpr *operands = expr->operands;
  uint32_t count = expr->operand_count;
  switch (expr->op) {
  case PATH_EDGE:
    return add_state(arena, sweep,
                     (State){true, false, backward, label_compile(compilation, expr->label, ANY_LABEL), next, 0});
  case PATH_BACKWARD: return add_expr(compilation, sweep, operands, !backward, next);
  case PATH_NODE:
    return add_state(
        arena, sweep,
        (State){.tests_node = true, .label = label_compile(compilation, expr->label, ANY_LABEL), .next = next});
  case PATH_SEQUENCE:
    for (uint32_t i = 0; i < count; i++)
      next = add_expr(compilation, sweep, &operands[backward ? i : count - 1 - i], backward, next);
    return next;
  case PATH_CHOICE:
  case PATH_OPTIONAL: {
    uint32_t first =
        expr->op == PATH_OPTIONAL ? next : add_expr(compilation, sweep, &operands[--count], backward, next);
    while (count--)
      first =
          add_state(arena, sweep,
                    (State){.next = add_expr(compilation, sweep, &operands[count], backward, next), .other = first});
    return first;
  }
  default: {
    uint32_t fork = add_state(arena, sweep, (State){.next = next});
    uint32_t body = add_expr(compilation, sweep, operands, backward, fork);
    sweep->states.items[fork].other = body;
    return expr->op == PATH_STAR ? fork : body;
  }
  }
}

PathFinder *path_finder_new(const Compilation *compilation, const PathExpr *expr) {
  PathFinder *finder = arena_new(compilation->arena, 1, sizeof *finder);
  *finder = (PathFinder){.runtime = compilation->runtime, .arena = compilation->arena};
  for (int backward = 0; backward < 2; backward++) {
    Sweep *sweep = &finder->sweeps[backward];
    add_state(finder->arena, sweep, (State){0});
    sweep->entry = add_expr(compilation, sweep, expr, backward, ACCEPT);
  }
  return finder;
}

void path_finder_start(PathFinder *finder, const Host *host) {
  finder->host = host;
  finder->sweeps[0].start = finder->sweeps[1].start = finder->last[0] = finder->last[1] = NO_ITEM;
}

static inline size_t bit_of(const Sweep *sweep, Spot spot) { return spot.node * sweep->states.count + spot.state; }

static inline void reach(Arena *arena, Sweep *sweep, Spot spot) {
  if (bit_get(sweep->seen.items, bit_of(sweep, spot))) return;
  bit_set(sweep->seen.items, bit_of(sweep, spot));
  scratch_push(arena, &sweep->reached, spot);
  if (spot.state == ACCEPT) scratch_push(arena, &sweep->ends, spot.node);
}

static Sweep *sweep_from(PathFinder *finder, bool backward, uint32_t start) {
  Sweep *sweep = &finder->sweeps[backward];
  if (sweep->start == start) return sweep;
  for (size_t i = 0; i < sweep->reached.count; i++) sweep->seen.items[bit_of(sweep, sweep->reached.items[i]) / 8] = 0;
  scratch_reserve(finder->arena, &sweep->seen, finder->host->graph.node_count * sweep->states.count / 8 + 1);
  sweep->reached.count = sweep->ends.count = sweep->expanded = sweep->latest_end = 0;
  sweep->start = start;
  reach(finder->arena, sweep, (Spot){start, sweep->entry});
  return sweep;
}

// Follows one more spot. False if there is none.
static bool expand(PathFinder *finder, Sweep *sweep) {
  if (sweep->expanded == sweep->reached.count || runtime_stopped(finder->runtime)) return false;
  Spot spot = sweep->reached.items[sweep->expanded++];
  State state = sweep->states.items[spot.state];
  if (state.tests_node) {
    if (state.label == ANY_LABEL || state.label == finder->host->node_labels.items[spot.node])
      reach(finder->arena, sweep, (Spot){spot.node, state.next});
    return true;
  }
  if (!state.takes_edge) {
    reach(finder->arena, sweep, (Spot){spot.node, state.next});
    reach(finder->arena, sweep, (Spot){spot.node, state.other});
    return true;
  }
  const Host *host = finder->host;
  const Incidence *incidence = &host->incidence.items[spot.node];
  FOR_EACH_ITEM (number, state.backward ? &incidence->in : &incidence->out) {
    if (state.label != ANY_LABEL && state.label != host->edge_labels.items[number]) continue;
    const Edge *edge = &host->graph.edges[number];
    reach(finder->arena, sweep, (Spot){state.backward ? edge->source : edge->target, state.next});
  }
  return true;
}

bool path_joins(PathFinder *finder, uint32_t source, uint32_t target) {
  const uint32_t ends[] = {source, target};
  bool usual = finder->backward;
  if (finder->sweeps[usual].start != ends[usual] &&
      (finder->sweeps[!usual].start == ends[!usual] || finder->last[!usual] == ends[!usual]))
    finder->backward = !usual;
  memcpy(finder->last, ends, sizeof ends);
  Sweep *sweep = sweep_from(finder, finder->backward, ends[finder->backward]);
  size_t wanted = bit_of(sweep, (Spot){ends[!finder->backward], ACCEPT});
  while (!bit_get(sweep->seen.items, wanted))
    if (!expand(finder, sweep)) return false;
  return true;
}

uint32_t path_end(PathFinder *finder, bool backward, uint32_t start, size_t place) {
  Sweep *sweep = sweep_from(finder, backward, start);
  while (place >= sweep->ends.count)
    if (!expand(finder, sweep)) return NO_ITEM;
  return sweep->ends.items[sweep->latest_end = place];
}

size_t path_place(PathFinder *finder, bool backward, uint32_t start, uint32_t end) {
  size_t place = sweep_from(finder, backward, start)->latest_end;
  if (path_end(finder, backward, start, place) == end) return place;
  uint32_t node;
  for (place = 0; (node = path_end(finder, backward, start, place)) != end && node != NO_ITEM;) place++;
  return place;
}
