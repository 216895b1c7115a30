// Spots successors of one parent that are isomorphic to an earlier one: by making the same change, a change that an
// automorphism of the parent maps onto it, or the same certificate. Memory is bounded, so some may be missed.
//
// Work on a large parent is paused every few labellings and taken up again as a new visit. What was learnt of it
// outlives the visit, or no pruning would ever begin.
#pragma once

#include "worker/certify/certifier.h"
#include "worker/certify/label/symmetry.h"

// A node or an edge that a patch takes away or puts in.
typedef struct {
  Hash kind;
  bool is_node, added;
} ChangedItem;

// A change or a certificate.
typedef struct {
  Hash hash;
  uint32_t certificate; // the entry of what it leads to
  uint64_t visit;       // of a certificate: when it was last given
} Seen;

// All zeros is empty.
typedef struct {
  uint64_t visit;
  bool parent_checked;
  Hash parent; // place by place; not known for a small one

  VECTOR(Seen) seen;
  Numbers slots; // a hash table of entries, plus one

  uint64_t wasted; // labellings that gave a known certificate
  bool symmetry_known;
  Symmetry symmetry; // the owner fills these two when asked

  // The change in hand. `ends` has two nodes for each item, and then further images of that list.
  VECTOR(ChangedItem) items;
  Numbers ends;
  Hash change;
} Repeats;

// Begins a visit, to the same parent or to another.
static inline void repeats_start(Repeats *repeats) {
  repeats->visit++;
  repeats->parent_checked = false;
}
void repeats_free(Repeats *repeats);

// Takes the patch in hand, and fills the last two if it is known what it leads to.
bool repeats_recall(Repeats *repeats, const Graph *parent, const Kinds *kinds, const Patch *patch, Hash *certificate,
                    SuccessorResult *result);
// Records the certificate of the patch in hand, and tells whether this visit has given it before.
SuccessorResult repeats_record(Repeats *repeats, Hash certificate);
// Most parents have no symmetry, so it is looked for only after labelling work has been wasted.
bool repeats_want_symmetry(const Repeats *repeats, const Graph *parent);
