// A directed multigraph as two arrays, and the patch that turns one graph into another.
#pragma once

#include "proto/graph/kinds.h"

// What a handle is bound to when it is unbound.
#define NO_ITEM UINT32_MAX

typedef struct {
  uint32_t source, target;
  KindId kind;
} Edge;

static inline bool edge_equal(Edge a, Edge b) {
  return a.source == b.source && a.target == b.target && a.kind == b.kind;
}

// Nodes and edges are numbered from 0 without gaps. The kinds are those of a table that the owner keeps beside it.
// All zeros is the empty graph.
typedef struct {
  KindId *nodes;
  Edge *edges;
  uint32_t node_count, edge_count;
  size_t node_capacity, edge_capacity;
} Graph;

static inline size_t graph_items(const Graph *graph) { return (size_t)graph->node_count + graph->edge_count; }

typedef struct {
  uint32_t index;
  KindId kind;
} NodeWrite;

typedef struct {
  uint32_t index;
  Edge edge;
} EdgeWrite;

// Sets the two counts, then overwrites places. Writes are in rising order of index, and cover every new place.
// All zeros is the patch that gives the empty graph.
typedef struct {
  uint32_t node_count, edge_count;
  VECTOR(NodeWrite) nodes;
  VECTOR(EdgeWrite) edges;
} Patch;

// Both return the new item's number.
uint32_t graph_add_node(Graph *graph, KindId kind);
uint32_t graph_add_edge(Graph *graph, uint32_t source, uint32_t target, KindId kind);
void graph_copy(Graph *to, const Graph *from);
// Equal place by place.
bool graph_equal(const Graph *a, const Graph *b);
void graph_free(Graph *graph);

// Whether a decoded patch leaves no place unwritten and no edge without its ends. It costs the patch's size, and the
// graph's if there are fewer nodes afterwards.
bool patch_fits(const Patch *patch, const Graph *graph);
void patch_apply(const Patch *patch, Graph *graph);
// Overwrites *patch with the least one that turns `from` into `to`.
void patch_between(Patch *patch, const Graph *from, const Graph *to);
// Overwrites *undo with the patch that leads back to `graph` once `patch` has been applied to it.
void patch_invert(const Patch *patch, const Graph *graph, Patch *undo);
void patch_free(Patch *patch);

// New references, in the form that `--graphs` prints: {"nodes": [{id, label, attrs}], "edges": [{src, tar, ...}]}.
json_t *graph_json(const Graph *graph, const Kinds *kinds);
json_t *graph_node_json(const Graph *graph, const Kinds *kinds, uint32_t node);
json_t *graph_edge_json(const Graph *graph, const Kinds *kinds, uint32_t edge);
