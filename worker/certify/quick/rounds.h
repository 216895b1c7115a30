// Colour refinement for small graphs: in each round, every node hashes its colour with those of its neighbours.
//
// Colours have only 32 bits. Two that collide merely fail to tell their nodes apart, in every numbering alike.
#pragma once

#include "worker/certify/terms.h"

// Arrays by node are read and written in whole groups, so their size must be a multiple of this.
enum { ROUNDS_GROUP = 4, ROUNDS_MAX_NODES = 1024 };

typedef struct {
  uint16_t source, target;
  uint32_t forward, backward; // what the source's colour is multiplied by for the target, and the other way round
} Arc;

static inline Arc arc_of(Edge edge, const Kinds *kinds) {
  Hash kind = kind_hash(kinds, edge.kind);
  return (Arc){(uint16_t)edge.source, (uint16_t)edge.target, (uint32_t)kind.low | 1, (uint32_t)kind.high | 1};
}

typedef struct {
  uint32_t node_count, arc_count;
  const Arc *arcs;
} ArcGraph;

// Refines until all colours differ, which gives true, or until further rounds seem not to pay. Sets alike[node] to
// the number of nodes that have its colour.
bool run_rounds(const ArcGraph *graph, uint32_t *colours, uint32_t *alike);
