// The certificates of an element's members. Graphs that have none yet are sent to the workers for one. Not journalled.
#pragma once

#include "coordinator/algebra/workshop.h"

// Some consecutive members, with a certificate for each. Borrowed.
typedef struct {
  size_t span_count;
  const Span *spans;
  Slice certificates;
} Certified;

// Visits all the members, in order.
bool each_certified(Workshop *workshop, const Element *element, bool (*visit)(void *user, Certified some, Error *error),
                    void *user, Error *error);

// Adds the members to the top level of an index. `fresh`, unless it is NULL, gets those that were new to it. `firsts`
// is as in a Lot.
bool index_members(Workshop *workshop, Index *index, const Element *element, Element *fresh, Ordinal *firsts,
                   Error *error);
