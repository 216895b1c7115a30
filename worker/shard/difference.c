#include "worker/shard/difference.h"

// Nodes and edges are both handled as rows of words: an item is `width` words, and a write is an index and an item.
// The width is a constant wherever these functions are inlined.
#define INLINE static inline __attribute__((always_inline))

enum { NODE_WIDTH = sizeof(KindId) / sizeof(uint32_t), EDGE_WIDTH = sizeof(Edge) / sizeof(uint32_t) };
_Static_assert(sizeof(NodeWrite) == sizeof(uint32_t) * (1 + NODE_WIDTH), "a node write is an index and a node");
_Static_assert(sizeof(EdgeWrite) == sizeof(uint32_t) * (1 + EDGE_WIDTH), "an edge write is an index and an edge");

typedef struct {
  const uint32_t *words;
  uint32_t count;
} Items;

// What is left of a patch's writes, and the count that it sets.
typedef struct {
  const uint32_t *next;
  size_t left;
  uint32_t count;
} Writes;

INLINE Items nodes_of(const Graph *graph) { return (Items){graph->nodes, graph->node_count}; }
INLINE Items edges_of(const Graph *graph) { return (Items){(const uint32_t *)graph->edges, graph->edge_count}; }
INLINE Writes node_writes(const Patch *patch) {
  return (Writes){(const uint32_t *)patch->nodes.items, patch->nodes.count, patch->node_count};
}
INLINE Writes edge_writes(const Patch *patch) {
  return (Writes){(const uint32_t *)patch->edges.items, patch->edges.count, patch->edge_count};
}

INLINE uint32_t next_index(const Writes *writes) { return writes->left ? *writes->next : UINT32_MAX; }

// The item of the next write, which is then passed.
INLINE const uint32_t *take_write(Writes *writes, size_t width) {
  const uint32_t *item = writes->next + 1;
  writes->next = item + width;
  writes->left--;
  return item;
}

// Always writes, so there must be room for one more, and counts the write only if it changes something. `old` is NULL
// for a new place. Whether it does is hard to predict, so this does not branch on it.
INLINE uint32_t *put(uint32_t *out, uint32_t index, const uint32_t *item, const uint32_t *old, size_t width) {
  uint32_t differs = !old;
  for (size_t i = 0; old && i < width; i++) differs |= item[i] ^ old[i];
  out[0] = index;
  memcpy(out + 1, item, width * sizeof *out);
  return out + (1 + width) * (differs != 0);
}

enum { STRETCH_WORDS = 12 };

INLINE bool stretches_differ(const uint32_t *a, const uint32_t *b) {
  typedef uint64_t Lanes __attribute__((vector_size(16)));
  Lanes x[3], y[3];
  _Static_assert(sizeof x == STRETCH_WORDS * sizeof *a, "a stretch is three vectors");
  for (size_t i = 0; i < 3; i++) {
    memcpy(&x[i], a + 4 * i, sizeof x[i]);
    memcpy(&y[i], b + 4 * i, sizeof y[i]);
  }
  Lanes unequal = (x[0] ^ y[0]) | (x[1] ^ y[1]) | (x[2] ^ y[2]);
  return (unequal[0] | unequal[1]) != 0;
}

// Most of two neighbouring graphs is the same, and is passed over a stretch at a time.
INLINE uint32_t *put_unequal(uint32_t *out, uint32_t index, uint32_t end, Items items, Items old, size_t width) {
  for (uint32_t stretch = STRETCH_WORDS / (uint32_t)width; end - index >= stretch; index += stretch) {
    const uint32_t *a = items.words + index * width, *b = old.words + index * width;
    if (!stretches_differ(a, b)) continue;
    for (uint32_t i = 0; i < stretch; i++) out = put(out, index + i, a + i * width, b + i * width, width);
  }
  for (; index < end; index++) out = put(out, index, items.words + index * width, old.words + index * width, width);
  return out;
}

INLINE size_t from_items(uint32_t *start, Items from, Items parent, Writes change, size_t width) {
  uint32_t *out = start, shared = from.count < change.count ? from.count : change.count, index = 0;
  while (index < shared) {
    uint32_t stop = next_index(&change) < shared ? next_index(&change) : shared;
    out = put_unequal(out, index, stop, parent, from, width);
    index = stop;
    if (index == shared) break;
    out = put(out, index, take_write(&change, width), from.words + index * width, width);
    index++;
  }
  for (; index < change.count; index++)
    out = put(out, index, next_index(&change) == index ? take_write(&change, width) : parent.words + index * width,
              NULL, width);
  return (size_t)(out - start) / (1 + width);
}

// A place can differ only if one of the two writes it, or if the sibling has lost it.
INLINE size_t from_writes(uint32_t *start, Writes sibling, Items parent, Writes change, size_t width) {
  uint32_t *out = start, lost = sibling.count;
  for (;;) {
    uint32_t index = next_index(&sibling) < next_index(&change) ? next_index(&sibling) : next_index(&change);
    if (lost < index) index = lost;
    if (index >= change.count) return (size_t)(out - start) / (1 + width);
    const uint32_t *held = index < parent.count ? parent.words + index * width : NULL;
    const uint32_t *old = index == lost ? NULL : index == next_index(&sibling) ? take_write(&sibling, width) : held;
    const uint32_t *item = index == next_index(&change) ? take_write(&change, width) : held;
    lost += index == lost;
    if (item) out = put(out, index, item, old, width);
  }
}

static inline void make_room(Patch *difference, const Patch *change, size_t nodes, size_t edges) {
  difference->node_count = change->node_count;
  difference->edge_count = change->edge_count;
  vector_reserve(&difference->nodes, nodes + 1);
  vector_reserve(&difference->edges, edges + 1);
}

void difference_from_graph(Patch *difference, const Graph *from, const Graph *parent, const Patch *change) {
  make_room(difference, change, change->node_count, change->edge_count);
  difference->nodes.count = from_items((uint32_t *)difference->nodes.items, nodes_of(from), nodes_of(parent),
                                       node_writes(change), NODE_WIDTH);
  difference->edges.count = from_items((uint32_t *)difference->edges.items, edges_of(from), edges_of(parent),
                                       edge_writes(change), EDGE_WIDTH);
}

INLINE size_t most_writes(Writes sibling, Writes change) {
  return sibling.left + change.left + (change.count > sibling.count ? change.count - sibling.count : 0);
}

void difference_from_sibling(Patch *difference, const Patch *sibling, const Graph *parent, const Patch *change) {
  make_room(difference, change, most_writes(node_writes(sibling), node_writes(change)),
            most_writes(edge_writes(sibling), edge_writes(change)));
  difference->nodes.count = from_writes((uint32_t *)difference->nodes.items, node_writes(sibling), nodes_of(parent),
                                        node_writes(change), NODE_WIDTH);
  difference->edges.count = from_writes((uint32_t *)difference->edges.items, edge_writes(sibling), edges_of(parent),
                                        edge_writes(change), EDGE_WIDTH);
}
