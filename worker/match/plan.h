// Search plans: the order in which handles are bound, and the earliest moment for each filter.
//
// A plan is a function of the shapes and a census, and a census is a function of the graph, so the order of matches is.
#pragma once

#include "worker/match/shape.h"

// What a candidate must be to bind one handle.
typedef struct {
  uint32_t handle;
  Symbol label;
  uint32_t rival_count, fixed_count;
  const uint32_t *rivals; // handles that are bound by now and whose items it may not take
  const Attribute *fixed;
} Demand;

// An equation that a match must meet: the node's attribute `key` equals `probe`, which names only bound handles.
typedef struct {
  Symbol key;
  const Term *probe;
} Join;

// Each move goes on to the next one for every way in which it succeeds.
typedef enum {
  MOVE_NODE,      // binds `node`, trying those with its label
  MOVE_ANY_NODE,  // the same, trying all
  MOVE_JOIN,      // the same, trying those that `join` leaves
  MOVE_EDGE,      // binds `edge`, trying those with its label, with `node` as its source and `far` as its target
  MOVE_OUT,       // binds an `edge` that leaves `source`, with `node` as its target
  MOVE_IN,        // binds an `edge` that enters `target`, with `node` as its source
  MOVE_BETWEEN,   // binds an `edge` from `source` to `target`
  MOVE_MATE,      // binds `edge`, the back of a link, to the mate of what the front binds
  MOVE_WALK,      // binds `node` to each node that `path` leads to from `source`; or from, if `backward` is set
  MOVE_OPTIONAL,  // goes on; if that never reaches MOVE_CANDIDATE, leaves `handle` unbound and skips past it
  MOVE_CANDIDATE, // notes that the optional `handle` has one
  MOVE_FILTER,    // `tests`
  MOVE_MATCH,     // the end of the plan of a level or a group
  MOVE_WITNESS,   // the end of a NAC's
} MoveKind;

typedef struct {
  const Filter *filter;
  const struct Move *nac; // the plan of a FILTER_NAC
  bool is_early;          // a FILTER_DANGLING that comes before its edges are bound, and only counts the node's
} PlannedFilter;

typedef struct Move {
  MoveKind kind;
  uint32_t source, target, handle;
  Demand edge, node, far;
  Join join;
  uint32_t skip; // of MOVE_OPTIONAL: how far ahead the move after its MOVE_CANDIDATE is
  uint32_t test_count;
  const PlannedFilter *tests;
  PathFinder *path;
  bool backward;

  // Of a move with candidates.
  bool is_memorable;    // a candidate that leads to no match may be skipped
  bool shortcut_is_far; // and not about `node`
  Join shortcut;        // if it has a probe that does not fail, the candidates that do not meet it may be skipped
  uint32_t unnamed;     // so many moves from this one on only ask whether there are edges, and all at its `node`
  HandleList context;   // the handles bound before it that it or a later move uses
} Move;

static inline bool move_binds_edge(const Move *move) { return move->kind >= MOVE_EDGE && move->kind <= MOVE_MATE; }
// The handle that a move's candidates are for.
static inline uint32_t move_handle(const Move *move) {
  return move_binds_edge(move) ? move->edge.handle : move->node.handle;
}

// A count in a census: the number of its binary digits, so that similar graphs share a plan.
static inline uint8_t census_magnitude(uint32_t count) { return count ? (uint8_t)(32 - __builtin_clz(count)) : 0; }

// By their numbers in the shapes.
typedef struct {
  const Move **levels, **groups;
} Plans;

// `magnitudes` has, for each slot, the census of the items that its label allows.
Plans plan_make(const Shapes *shapes, const uint8_t *magnitudes, Arena *arena);
// Whether two plans of one shape make the same moves.
bool plans_alike(const Move *a, const Move *b);
