// The certificate of a graph whose nodes all differ in kind. The kinds' hashes serve as the nodes' keys, so the sum
// follows a patch at the cost of the patch and of the edges at nodes whose kind it changes.
#pragma once

#include "worker/certify/terms.h"

typedef struct {
  uint64_t census; // `count` is 0 unless this is the current one
  uint32_t count;
} KindUse;

// How often each kind occurs among some nodes. All zeros is empty.
typedef struct {
  VECTOR(KindUse) uses;
  uint64_t census;
  uint32_t repeats; // nodes, less different kinds
} KindCensus;

// Counts afresh, and tells whether all nodes differ.
bool census_take(KindCensus *census, const Graph *graph, const Kinds *kinds);
void census_free(KindCensus *census);

Hash sum_by_kinds(const Graph *graph, const Kinds *kinds);

typedef struct {
  uint32_t next, previous;
} EndLinks;

// Each part is worked out when first needed, and from then on kept up. All zeros is empty.
typedef struct {
  const Graph *graph;
  const Kinds *kinds;
  bool counted, summed, listed;
  KindCensus census;
  Hash sum;
  // Doubly linked lists of the edge ends at each node. End 2 e is the source of edge e, and 2 e + 1 its target.
  VECTOR(uint32_t) first_end;
  VECTOR(EndLinks) ends;
} RunningSum;

void running_sum_start(RunningSum *running, const Graph *graph, const Kinds *kinds);
// To be called just before the patch is applied to the graph.
void running_sum_follow(RunningSum *running, const Patch *patch);
// Gives sum_by_kinds of the patched graph; false if its nodes do not all differ.
bool running_sum_after(RunningSum *running, const Patch *patch, Hash *sum);
void running_sum_free(RunningSum *running);
