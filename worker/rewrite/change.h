// Gathers deletions, overwrites and additions on a host, and numbers the result so that its patch is small.
//
// Items that stay keep their numbers where they can. New items fill the places of deleted ones, lowest first, and
// then go at the end; places that are still empty are filled by the last items, in order.
#pragma once

#include "worker/host/host.h"

#define MARK_GONE UINT32_MAX

// The bookkeeping for the nodes or for the edges.
typedef struct {
  VECTOR(uint32_t) marks; // by item: 0, MARK_GONE, or its place among the patch's writes plus one
  VECTOR(uint32_t) gone;
  VECTOR(uint32_t) moved_to; // for the items from the new count up, by the distance from it
} Ledger;

// Two different nodes, numbered as the ends of new edges are, and the level that merges them.
typedef struct {
  uint32_t kept, absorbed;
  uint16_t level;
} Merge;

// All zeros is ready for change_start.
typedef struct {
  const Host *host;
  Patch patch;
  Ledger nodes, edges;
  VECTOR(KindId) new_nodes;
  VECTOR(Edge) new_edges; // an end that is a new node counts on from the host's nodes
  VECTOR(Merge) merges;   // for fuse_nodes
  VECTOR(Edge) seen;      // for simple_drop_doubles
} Change;

void change_free(Change *change);

// The host is indexed, and stays as it is until change_finish, which must follow.
void change_start(Change *change, const Host *host);

// Spares a large change the cost of growing by steps.
void change_expect(Change *change, size_t new_nodes, size_t new_edges);

// Takes the node's edges with it.
void change_delete_node(Change *change, uint32_t node);
static inline void ledger_delete(Ledger *ledger, uint32_t item) {
  if (ledger->marks.items[item] == MARK_GONE) return;
  ledger->marks.items[item] = MARK_GONE;
  vector_push(&ledger->gone, item);
}
static inline void change_delete_edge(Change *change, uint32_t edge) { ledger_delete(&change->edges, edge); }

// The kind that the item will have, to read or to set; NULL if it is deleted. Before the item can be deleted,
// that write must be withdrawn.
KindId *change_node_kind(Change *change, uint32_t node);
KindId *change_edge_kind(Change *change, uint32_t edge);
void change_withdraw_node(Change *change, uint32_t node);
void change_withdraw_edge(Change *change, uint32_t edge);

// The number by which new edges name the next new node.
static inline uint32_t change_next_node(const Change *change) {
  return change->host->graph.node_count + (uint32_t)change->new_nodes.count;
}
static inline void change_add_node(Change *change, KindId kind) { vector_push(&change->new_nodes, kind); }
// If `place` is a deleted edge whose place is still free, the new edge takes that one. It may be NO_ITEM.
static inline void change_add_edge(Change *change, Edge edge, uint32_t place) {
  if (place == NO_ITEM || change->edges.marks.items[place] != MARK_GONE) {
    vector_push(&change->new_edges, edge);
    return;
  }
  vector_push(&change->patch.edges, (EdgeWrite){place, edge});
  change->edges.marks.items[place] = (uint32_t)change->patch.edges.count;
}

// How many new items wait for a place.
static inline size_t change_growth(const Change *change) { return change->new_nodes.count + change->new_edges.count; }

// Where each of the host's nodes, or each of its edges, went. The caller starts each item at its own number.
typedef struct {
  VECTOR(uint32_t) places; // by item; NO_ITEM if it was deleted
  VECTOR(uint32_t) left;   // the items that were deleted or moved, in order
} Moves;

typedef struct {
  Moves *nodes, *edges;
  struct Authors *authors; // for a rule with levels to fill
} Destinations;

// Leaves the result in `patch`. `destinations` may be NULL.
void change_finish(Change *change, const Destinations *destinations);
