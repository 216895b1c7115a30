// Orders a refined span that does not fall into parts, by giving its core to nauty.
#pragma once

#include "worker/certify/label/layout.h"

typedef enum {
  // The keys of the span's nodes are set so that each class of twins has its own, in canonical order. Refining by them
  // makes the span fall into parts.
  CORE_ORDERED,
  // Nothing was done, because a cell of a few hubs seems to hold many interchangeable pieces together. Trying each of
  // *hubs as the first will be cheaper than nauty.
  CORE_HAS_HUBS,
  CORE_STOPPED,
} CoreResult;

CoreResult order_core_by_nauty(Layout *layout, Interval span, uint32_t max_hubs, Interval *hubs);
