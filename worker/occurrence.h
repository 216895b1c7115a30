// What one derivation did, worked out again from its parent, rule and bindings, for traces and their pictures.
#pragma once

#include "proto/graph/block.h"
#include "proto/rule/definition.h"

typedef struct {
  Graph child;
  // For each node and edge of the parent, its number in the child, or NO_ITEM if it was deleted. An item whose kind
  // differs there was changed, and a child's item that nothing maps to was created.
  uint32_t *node_map, *edge_map;
} Occurrence;

// Fails with STATUS_UNAVAILABLE if the bindings do not fit the parent. The caller frees the occurrence in any case.
bool occurrence_replay(const Graph *parent, Kinds *kinds, Call rule, const Derivation *derivation,
                       Occurrence *occurrence, Error *error);
void occurrence_free(Occurrence *occurrence);
