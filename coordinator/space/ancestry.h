// The calls that led from one stored graph to another, read from the derivations of their blocks.
#pragma once

#include "store/store.h"

// The owner sets the first field, and zeroes the rest.
typedef struct {
  Store *store;
  struct Generation *generations;
  VECTOR(CallId) calls;
} Ancestry;

// Gives the label of the derivations after `ancestor` that made `graph`; it holds until the next call. If *related is
// false, the graph does not come from that one.
bool ancestry_label(Ancestry *ancestry, GraphId ancestor, GraphId graph, Slice *label, bool *related, Error *error);
void ancestry_free(Ancestry *ancestry);
