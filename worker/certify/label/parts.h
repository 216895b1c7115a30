// Splits a refined span into parts that can be labelled one by one.
//
// Between the nodes of two cells, or within one cell, one link is usual: the link that most pairs have, or else none.
// Parts are what the other pairs hold together, so the shades tell all links between parts. That sets aside each node
// that is alone in its cell, and takes apart trees, stars, cliques, disjoint unions and their complements.
#pragma once

#include "worker/certify/label/layout.h"

typedef VECTOR(Interval) Spans;

// How one node, which speaks for its cell, is linked to another cell.
typedef struct {
  Hash bundle;
  Interval cell;  // that other one
  uint32_t alike; // links into it that carry `bundle`
  bool usual;
} Reach;

// All zeros is empty.
typedef struct {
  bool unanimous; // a link is usual only if all pairs have it
  // Scratch:
  VECTOR(Reach) reaches;        // by shade
  Numbers gapped;               // shades of the cells to which a link is usual, though some pairs lack it
  Numbers leaders, ends, nodes; // by place in the span
} Splitter;

// Reorders the span so that each part stands together with its cells in their old order, and appends the parts. False
// if stopped.
bool split_into_parts(Splitter *splitter, Layout *layout, Interval span, Spans *parts);
// Lists the nodes that share their cells, but for those of a part that has more than half of them. Moves nothing. False
// if stopped.
bool find_loose_nodes(Splitter *splitter, const Layout *layout, Interval span, Numbers *loose);
// The splitter must have room for the shades of this many nodes.
void splitter_reserve(Splitter *splitter, uint32_t node_count);
void splitter_free(Splitter *splitter);
