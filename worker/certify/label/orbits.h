// What a search knows of its graph's automorphisms, and which of its choices they make needless.
//
// A group of automorphisms is kept as pairs of nodes that link up its orbits. If no pair straddles two cells, the group
// keeps all the choices that led to those cells, so the nodes of one orbit are equally good as the next choice.
#pragma once

#include "worker/certify/label/layout.h"

// All zeros is empty.
typedef struct {
  VECTOR(Pair) pairs;
  VECTOR(size_t) ends; // by group, in `pairs`
  Numbers leaders;     // by node; scratch
  VECTOR(bool) taken;  // by leader; scratch
} Orbits;

void orbits_start(Orbits *orbits, uint32_t node_count);
void orbits_free(Orbits *orbits);

// Adds to the group that the next orbits_end_group completes.
static inline void orbits_link(Orbits *orbits, uint32_t node, uint32_t image) {
  if (node != image) vector_push(&orbits->pairs, (Pair){node, image});
}
void orbits_end_group(Orbits *orbits);

// The choices are nodes of `cell`, and the first `tried` of them stay. Of the others, this drops each that is known to
// share an orbit with an earlier one. Returns how many are left in all.
uint32_t orbits_prune(Orbits *orbits, const Layout *layout, Interval cell, uint32_t *choices, uint32_t tried,
                      uint32_t count);
