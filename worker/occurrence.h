// What one derivation did, worked out again from its parent, rule and bindings, for traces and their pictures.
#pragma once

#include "proto/graph/block.h"
#include "proto/rule/definition.h"
#include "worker/rewrite/authors.h"
#include "worker/rewrite/change.h"

typedef struct {
  Graph child;
  // For each node and edge of the parent, its number in the child, or NO_ITEM if it was deleted. An item whose kind
  // differs there was changed, and a child's item that nothing maps to was created.
  const uint32_t *node_map, *edge_map;
  Authors authors; // if the rule has levels

  Host parent;
  Change change;  // its patch gives the child
  Moves moves[2]; // of the nodes and of the edges; the maps point into these
  struct MatchSet *matches;
} Occurrence;

// Fails with STATUS_UNAVAILABLE if the bindings do not fit the parent. The caller frees the occurrence in any case.
bool occurrence_replay(const Graph *parent, Kinds *kinds, Call rule, const Derivation *derivation,
                       Occurrence *occurrence, Error *error);
// The same for a derivation whose parent is the child of `occurrence`. It costs the change, and not the graph.
bool occurrence_follow(Kinds *kinds, Call rule, const Derivation *derivation, Occurrence *occurrence, Error *error);
void occurrence_free(Occurrence *occurrence);
