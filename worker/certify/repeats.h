// Spots successors of one parent that are isomorphic to an earlier one: by making the same change, a change that an
// automorphism of the parent maps onto it, or the same certificate. Memory is bounded, so some may be missed.
#pragma once

#include "worker/certify/label/symmetry.h"

// A node or an edge that a patch takes away or puts in.
typedef struct {
  Hash kind;
  bool is_node, added;
} ChangedItem;

// All zeros is empty, and needs repeats_start.
typedef struct {
  VECTOR(Hash) seen; // of changes and of certificates
  Numbers slots;     // a hash table of places in `seen`, plus one

  uint64_t wasted; // certificates that turned out to be repeats
  bool symmetry_known;
  Symmetry symmetry; // the owner fills these two when asked

  // The change in hand. `ends` has two nodes for each item, and then further images of that list.
  VECTOR(ChangedItem) items;
  Numbers ends;
  Hash change;
} Repeats;

// Forgets everything, for a new parent.
void repeats_start(Repeats *repeats);
void repeats_free(Repeats *repeats);

// Most parents have no symmetry, so it is looked for only after labelling work has been wasted.
static inline bool repeats_want_symmetry(const Repeats *repeats, const Graph *parent) {
  return repeats->wasted * (parent->node_count + parent->edge_count) >= 1000 && !repeats->symmetry_known;
}

// Whether the patch is known to give a graph that was recorded.
bool repeats_know_change(Repeats *repeats, const Graph *parent, const Kinds *kinds, const Patch *patch);
// Records the certificate of the patch last asked about. False if it is not the first of its kind.
bool repeats_record(Repeats *repeats, Hash certificate);
