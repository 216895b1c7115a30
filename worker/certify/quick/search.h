// Individualisation and refinement for graphs so small that setting a labeller up would cost more than the search.
#pragma once

#include "worker/certify/terms.h"

enum { SEARCH_MAX_NODES = 16, SEARCH_MAX_EDGES = 256 };

static inline bool search_fits(const ColouredGraph *graph) {
  return graph->node_count <= SEARCH_MAX_NODES && graph->edge_count <= SEARCH_MAX_EDGES;
}

// The least sum of terms among the leaves of the search tree, each of which gives every node a key of its own.
Hash least_sum(const ColouredGraph *graph);
