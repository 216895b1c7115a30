// A link is an undirected edge: two opposite edges with equal labels and attributes, or one loop.
#pragma once

#include "proto/graph/graph.h"

// For each edge, the other half of its link: itself for a loop, and NO_ITEM if it has none. Equal edges pair off in
// order. The caller frees the array.
uint32_t *link_partners(const Graph *graph);
