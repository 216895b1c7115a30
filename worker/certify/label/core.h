// Orders the hard rest: a refined span that does not fall into parts.
//
// Interchangeable vertices cost nauty cubic time, so it sees only the core: pendant trees are left out, since the shade
// of the node that they hang on describes them, and each class of twins is one vertex with a count.
#pragma once

#include "worker/certify/label/symmetry.h"

typedef enum {
  // The keys of the span's nodes are set so that each class of twins has its own, in canonical order. Refining by them
  // makes the span fall into parts. Automorphisms went to `symmetry`, unless it is NULL.
  CORE_ORDERED,
  // Nothing was done, because a cell of a few hubs seems to hold many interchangeable pieces together. Trying each of
  // *hubs as the first will be cheaper than nauty.
  CORE_HAS_HUBS,
  CORE_STOPPED,
} CoreResult;

CoreResult order_core(Layout *layout, Span span, Symmetry *symmetry, uint32_t max_hubs, Span *hubs);
