// Splits a refined span into parts that can be labelled one by one.
//
// Where every node of one cell has the same link to every node of another (or every other node of its own), the shades
// already say so. Parts are what stays connected without those links. That sets aside each node that is alone in its
// cell, and takes apart trees, stars, cliques and disjoint unions.
#pragma once

#include "worker/certify/label/layout.h"

typedef VECTOR(Span) Spans;

// How one node, which speaks for its cell, is linked to another cell.
typedef struct {
  uint32_t size;  // of that other cell
  uint32_t alike; // links into it that carry `bundle`
  Hash bundle;
} Reach;

// Scratch. All zeros is empty.
typedef struct {
  VECTOR(Reach) reaches;        // by shade
  Numbers leaders, ends, nodes; // by place in the span
} Splitter;

// Reorders the span so that each part stands together with its cells in their old order, and appends the parts. False
// if stopped.
bool split_into_parts(Splitter *splitter, Layout *layout, Span span, Spans *parts);
// The splitter must have room for the shades of this many nodes.
void splitter_reserve(Splitter *splitter, uint32_t node_count);
void splitter_free(Splitter *splitter);
