// Automorphisms that labelling comes upon. They need not generate the whole group.
//
// Most are families: isomorphic parts, side by side in the canonical row, that can be permuted at will. A part of one
// family may hold further families. The rest are generators from a search.
#pragma once

#include "worker/certify/label/layout.h"

typedef struct {
  uint32_t size;
  uint32_t eldest; // the first part of its family; the others follow it
  uint32_t outer;  // the part around it, or NO_ITEM
  // While nodes are being moved forward, and if `round` is the current one:
  uint64_t round, family_round;
  uint32_t seat;        // the part of its family whose place it takes
  uint32_t seats_taken; // of the eldest, by family_round
} Sibling;

// All zeros is empty.
typedef struct {
  uint32_t node_count;
  Numbers row, place;
  VECTOR(Sibling) parts;
  Numbers innermost;  // by node: a part, or NO_ITEM
  Numbers generators; // node_count images each; NO_ITEM where an image is not known
  Numbers orbits;     // as disjoint sets, and also under the generators that were not kept
  uint64_t round;
} Symmetry;

void symmetry_start(Symmetry *symmetry, uint32_t node_count);
// Records `count` parts of `size` nodes each, which stand side by side from `nodes`. Inner families come first.
void symmetry_add_family(Symmetry *symmetry, const uint32_t *nodes, uint32_t size, uint32_t count);
// The identity, for the caller to change; NULL if enough are kept already.
uint32_t *symmetry_add_generator(Symmetry *symmetry);
void symmetry_finish(Symmetry *symmetry, const Layout *layout);
// A generator need not map families onto families: one reflection of a ring is a family, and the others are not. It
// then leads elsewhere from a list than from that list moved forward. This adds generators that first move some parts
// back.
void symmetry_mix(Symmetry *symmetry);
void symmetry_free(Symmetry *symmetry);

// Applies one automorphism to all the nodes, chosen so that each family's parts are used in order of first mention.
// Lists that differ only in which parts they use thus become equal. Numbers from node_count up stay as they are.
void symmetry_move_forward(Symmetry *symmetry, uint32_t *nodes, size_t count);

static inline size_t symmetry_generator_count(const Symmetry *symmetry) {
  return symmetry->generators.count ? symmetry->generators.count / symmetry->node_count : 0;
}
// False if the image of some node is not known.
bool symmetry_apply(const Symmetry *symmetry, size_t generator, const uint32_t *nodes, size_t count, uint32_t *images);
