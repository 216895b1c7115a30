#include "worker/certify/repeats.h"

#include <stdlib.h>

enum { FIRST_SLOTS = 256, MAX_SEEN = 1 << 18, MAX_ORBIT_ENDS = 1 << 22 };

static void clear_slots(Repeats *repeats, size_t count) {
  vector_reserve(&repeats->slots, count);
  repeats->slots.count = count;
  memset(repeats->slots.items, 0, count * sizeof(uint32_t));
}

static void forget_seen(Repeats *repeats) {
  if (repeats->seen.count > 0 || repeats->slots.count == 0) clear_slots(repeats, FIRST_SLOTS);
  repeats->seen.count = 0;
}

static inline uint32_t *slot_of(const Repeats *repeats, Hash hash) {
  size_t mask = repeats->slots.count - 1, i = hash.low & mask;
  uint32_t *slots = repeats->slots.items;
  while (slots[i] && !hash_equal(repeats->seen.items[slots[i] - 1], hash)) i = (i + 1) & mask;
  return &slots[i];
}

// False if it was there.
static inline bool add_seen(Repeats *repeats, Hash hash) {
  uint32_t *slot = slot_of(repeats, hash);
  if (*slot) return false;
  vector_push(&repeats->seen, hash);
  *slot = (uint32_t)repeats->seen.count;
  if (3 * repeats->seen.count > repeats->slots.count) {
    clear_slots(repeats, 4 * repeats->slots.count);
    for (uint32_t i = 0; i < repeats->seen.count; i++) *slot_of(repeats, repeats->seen.items[i]) = i + 1;
  }
  return true;
}

void repeats_start(Repeats *repeats) {
  forget_seen(repeats);
  repeats->wasted = 0;
  repeats->symmetry_known = false;
}

void repeats_free(Repeats *repeats) {
  free(repeats->seen.items);
  free(repeats->slots.items);
  symmetry_free(&repeats->symmetry);
  free(repeats->items.items);
  free(repeats->ends.items);
}

static inline void note_item(Repeats *repeats, ChangedItem item, uint32_t source, uint32_t target) {
  size_t i = repeats->items.count++;
  repeats->items.items[i] = item;
  repeats->ends.items[2 * i] = source;
  repeats->ends.items[2 * i + 1] = target;
}

static inline void note_node(Repeats *repeats, const Kinds *kinds, uint32_t node, KindId kind, bool added) {
  note_item(repeats, (ChangedItem){kind_hash(kinds, kind), true, added}, node, node);
}

static inline void note_edge(Repeats *repeats, const Kinds *kinds, Edge edge, bool added) {
  note_item(repeats, (ChangedItem){kind_hash(kinds, edge.kind), false, added}, edge.source, edge.target);
}

static uint32_t surplus(uint32_t before, uint32_t after) { return before > after ? before - after : 0; }

static void note_change(Repeats *repeats, const Graph *parent, const Kinds *kinds, const Patch *patch) {
  size_t most = 2 * (patch->nodes.count + patch->edges.count) + surplus(parent->node_count, patch->node_count) +
                surplus(parent->edge_count, patch->edge_count);
  vector_reserve(&repeats->items, most);
  vector_reserve(&repeats->ends, 2 * most);
  repeats->items.count = 0;
  for (size_t i = 0; i < patch->nodes.count; i++) {
    NodeWrite write = patch->nodes.items[i];
    if (write.index < parent->node_count) note_node(repeats, kinds, write.index, parent->nodes[write.index], false);
    note_node(repeats, kinds, write.index, write.kind, true);
  }
  for (uint32_t node = patch->node_count; node < parent->node_count; node++)
    note_node(repeats, kinds, node, parent->nodes[node], false);
  for (size_t i = 0; i < patch->edges.count; i++) {
    EdgeWrite write = patch->edges.items[i];
    if (write.index < parent->edge_count) note_edge(repeats, kinds, parent->edges[write.index], false);
    note_edge(repeats, kinds, write.edge, true);
  }
  for (uint32_t i = patch->edge_count; i < parent->edge_count; i++) note_edge(repeats, kinds, parent->edges[i], false);
}

// An edge that only moves to another place cancels out.
static Hash hash_of_change(Repeats *repeats, uint32_t *ends) {
  if (repeats->symmetry_known) symmetry_move_forward(&repeats->symmetry, ends, 2 * repeats->items.count);
  Hash sum = {0};
  for (size_t i = 0; i < repeats->items.count; i++) {
    ChangedItem item = repeats->items.items[i];
    Hash term = keyed(item.kind, (uint64_t)item.is_node << 63 | (uint64_t)ends[2 * i] << 32 | ends[2 * i + 1]);
    sum = item.added ? hash_add(sum, term) : hash_subtract(sum, term);
  }
  return sum;
}

bool repeats_know_change(Repeats *repeats, const Graph *parent, const Kinds *kinds, const Patch *patch) {
  note_change(repeats, parent, kinds, patch);
  repeats->change = hash_of_change(repeats, repeats->ends.items);
  return *slot_of(repeats, repeats->change) != 0;
}

// Breadth first, and for no longer than a few labellings would take.
static void add_orbit(Repeats *repeats) {
  const Symmetry *symmetry = &repeats->symmetry;
  size_t length = 2 * repeats->items.count, generator_count = symmetry_generator_count(symmetry);
  size_t budget = 256 * (size_t)symmetry->node_count;
  if (budget > MAX_ORBIT_ENDS) budget = MAX_ORBIT_ENDS;
  for (size_t from = 0, end = length, spent = 0; from < end; from += length) {
    for (size_t generator = 0; generator < generator_count; generator++) {
      if ((spent += length) > budget || repeats->seen.count >= MAX_SEEN) return;
      vector_reserve(&repeats->ends, end + length);
      uint32_t *ends = repeats->ends.items;
      if (symmetry_apply(symmetry, generator, ends + from, length, ends + end) &&
          add_seen(repeats, hash_of_change(repeats, ends + end)))
        end += length;
    }
  }
}

bool repeats_record(Repeats *repeats, Hash certificate) {
  if (repeats->seen.count >= MAX_SEEN) forget_seen(repeats);
  bool first = add_seen(repeats, certificate);
  repeats->wasted += !first;
  add_seen(repeats, repeats->change);
  if (repeats->symmetry_known) add_orbit(repeats);
  return first;
}
