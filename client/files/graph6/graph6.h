// nauty's formats, which hold the bare shape of a graph on each line: graph6 for simple undirected graphs, sparse6 for
// those with loops and parallel edges too, and digraph6 for directed ones. A character is 63 plus six bits.
#pragma once

#include "client/files/builder.h"
#include "client/files/outgoing.h"

enum { GRAPH6_ZERO = 63, GRAPH6_FULL = 126 };

// The bits that sparse6 takes for a node's number.
static inline unsigned sparse6_width(uint64_t node_count) {
  unsigned width = 0;
  while (node_count > (uint64_t)1 << width) width++;
  return width;
}

// Emits a graph for each line, which may be in any of the three.
bool graph6_read(Builder *builder, Slice bytes);
// Each appends one line, and fails on a graph whose shape the format cannot hold.
bool graph6_write(const Outgoing *outgoing, Buffer *out, Error *error);
bool sparse6_write(const Outgoing *outgoing, Buffer *out, Error *error);
bool digraph6_write(const Outgoing *outgoing, Buffer *out, Error *error);
