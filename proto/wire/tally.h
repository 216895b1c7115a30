// What each call of a rule has done and cost: a worker counts it for a shard, and the coordinator sums it for a run.
#pragma once

#include "proto/base/hash.h"
#include "proto/graph/block.h"

typedef struct {
  CallId call;
  uint64_t matches;
  uint64_t kept;        // successors that passed their tests and `dist`
  uint64_t nanoseconds; // for matching, and for making, testing and certifying the successors
} Tally;

// All zeros is empty.
typedef struct {
  IdMap places; // in the list, from 1
  VECTOR(Tally) list;
} Tallies;

// Leaves it empty.
void tallies_free(Tallies *tallies);
// Adds one of zeros if there is none. It stays where it is until the next call.
Tally *tally_of(Tallies *tallies, CallId call);

// The form that messages carry. Bytes that make no whole tally are ignored.
static inline Slice tallies_packed(const Tallies *tallies) {
  return (Slice){(const uint8_t *)tallies->list.items, tallies->list.count * sizeof(Tally)};
}
void tallies_add(Tallies *tallies, Slice packed);
