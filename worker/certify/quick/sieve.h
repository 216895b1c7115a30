// The first step for a small graph: a node whose refined colour is its own takes that as its key, and is done with.
#pragma once

#include "worker/certify/quick/rounds.h"

enum { SIEVE_MAX_EDGES = 8192 };

typedef struct Sieve Sieve;

Sieve *sieve_new(void);
void sieve_destroy(Sieve *sieve);

static inline bool sieve_fits(const Graph *graph) {
  return graph->node_count <= ROUNDS_MAX_NODES && graph->edge_count <= SIEVE_MAX_EDGES;
}

// Returns the terms that are settled. *rest, valid until the next call, is what still needs labelling: the edges whose
// ends both share their colours with other nodes, and those ends. Their colours include all their other edges.
Hash sift(Sieve *sieve, const Graph *graph, const Kinds *kinds, ColouredGraph *rest);
