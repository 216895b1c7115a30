// What the steps of labelling share: the graph as lists of neighbours, and its nodes in a row that ends up canonical.
//
// Each step works on a span of the row, and ignores links that leave it.
#pragma once

#include "worker/certify/terms.h"

#include <stdatomic.h>

// All the edges between two different nodes, in both directions, as one of the two sees them.
typedef struct {
  Hash bundle;
  uint32_t node; // the other one
} Link;

typedef struct {
  uint32_t start, end;
} Interval;

// A node with something to sort it by.
typedef struct {
  Hash key;
  uint32_t node;
} Ranked;

typedef struct {
  uint32_t a, b;
} Pair;

typedef VECTOR(uint32_t) Numbers;

// All zeros but `stop` is empty.
typedef struct {
  const atomic_bool *stop;
  VECTOR(Link) links;
  Numbers first_link; // by node, and one more
  Numbers row;        // the node at each place
  Numbers place;      // by node
  // By node, a number below the node count. Nodes of a span with equal shades stand together, and form a cell: nothing
  // has told them apart yet. Shades depend on the graph alone, not on how it is numbered.
  Numbers shade;
  VECTOR(Hash) key; // by node: what refinement starts from, and its scratch
  Numbers copy;     // by node: NO_ITEM, except while a subgraph is taken
} Layout;

// Lays the nodes out in their own order, with their colours and loops as keys. False if stopped.
bool layout_load(Layout *layout, const ColouredGraph *graph);
// The same for the subgraph that some nodes of another layout induce. They keep their keys, and are numbered by index.
bool layout_load_subgraph(Layout *layout, Layout *whole, const uint32_t *nodes, uint32_t count);
void layout_free(Layout *layout);

// The hash of a labelled part. Its links to the rest of the graph follow from its shades.
Hash layout_form(const Layout *layout, Interval part);

static inline bool layout_stopped(const Layout *layout) {
  return atomic_load_explicit(layout->stop, memory_order_relaxed);
}
static inline const Link *links_begin(const Layout *layout, uint32_t node) {
  return layout->links.items + layout->first_link.items[node];
}
static inline const Link *links_end(const Layout *layout, uint32_t node) { return links_begin(layout, node + 1); }
static inline uint32_t span_size(Interval span) { return span.end - span.start; }
static inline bool span_holds(const Layout *layout, Interval span, uint32_t node) {
  return layout->place.items[node] - span.start < span_size(span);
}
static inline void layout_put(Layout *layout, uint32_t place, uint32_t node) {
  layout->row.items[place] = node;
  layout->place.items[node] = place;
}

// By key. Items with equal keys end up in no particular order.
void ranked_sort(Ranked *items, size_t count);
