#include "worker/certify/repeats.h"

#include <stdlib.h>

enum { FIRST_SLOTS = 256, MAX_SEEN = 1 << 18, MAX_ORBIT_ENDS = 1 << 22, LARGE_PARENT_ITEMS = 1000 };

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
  while (slots[i] && !hash_equal(repeats->seen.items[slots[i] - 1].hash, hash)) i = (i + 1) & mask;
  return &slots[i];
}

// False if it was there.
static inline bool add_seen(Repeats *repeats, Hash hash, uint32_t certificate) {
  uint32_t *slot = slot_of(repeats, hash);
  if (*slot) return false;
  vector_push(&repeats->seen, (Seen){.hash = hash, .certificate = certificate});
  *slot = (uint32_t)repeats->seen.count;
  if (3 * repeats->seen.count > repeats->slots.count) {
    clear_slots(repeats, 4 * repeats->slots.count);
    for (uint32_t i = 0; i < repeats->seen.count; i++) *slot_of(repeats, repeats->seen.items[i].hash) = i + 1;
  }
  return true;
}

static inline Hash placed_term(Hash kind, bool is_node, uint32_t source, uint32_t target) {
  return keyed(kind, (uint64_t)is_node << 63 | (uint64_t)source << 32 | target);
}

static Hash hash_by_places(const Graph *graph, const Kinds *kinds) {
  Hash sum = {0};
  for (uint32_t node = 0; node < graph->node_count; node++)
    sum = hash_add(sum, placed_term(kind_hash(kinds, graph->nodes[node]), true, node, node));
  for (const Edge *edge = graph->edges; edge < graph->edges + graph->edge_count; edge++)
    sum = hash_add(sum, placed_term(kind_hash(kinds, edge->kind), false, edge->source, edge->target));
  return sum;
}

static void check_parent(Repeats *repeats, const Graph *parent, const Kinds *kinds) {
  repeats->parent_checked = true;
  Hash hash = parent->node_count + parent->edge_count >= LARGE_PARENT_ITEMS ? hash_by_places(parent, kinds) : (Hash){0};
  if (hash_known(hash) && hash_equal(hash, repeats->parent)) return;
  repeats->parent = hash;
  forget_seen(repeats);
  repeats->wasted = 0;
  repeats->symmetry_known = false;
}

bool repeats_want_symmetry(const Repeats *repeats, const Graph *parent) {
  return !repeats->symmetry_known && repeats->wasted * (parent->node_count + parent->edge_count) >= LARGE_PARENT_ITEMS;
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
    Hash term = placed_term(item.kind, item.is_node, ends[2 * i], ends[2 * i + 1]);
    sum = item.added ? hash_add(sum, term) : hash_subtract(sum, term);
  }
  return sum;
}

static SuccessorResult give(Repeats *repeats, Seen *certificate) {
  if (certificate->visit == repeats->visit) return SUCCESSOR_REPEAT;
  certificate->visit = repeats->visit;
  return SUCCESSOR_CERTIFIED;
}

bool repeats_recall(Repeats *repeats, const Graph *parent, const Kinds *kinds, const Patch *patch, Hash *certificate,
                    SuccessorResult *result) {
  if (!repeats->parent_checked) check_parent(repeats, parent, kinds);
  note_change(repeats, parent, kinds, patch);
  repeats->change = hash_of_change(repeats, repeats->ends.items);
  uint32_t slot = *slot_of(repeats, repeats->change);
  if (!slot) return false;
  Seen *known = &repeats->seen.items[repeats->seen.items[slot - 1].certificate];
  *certificate = known->hash;
  *result = give(repeats, known);
  return true;
}

// Breadth first, and for no longer than a few labellings would take.
static void add_orbit(Repeats *repeats, uint32_t certificate) {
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
          add_seen(repeats, hash_of_change(repeats, ends + end), certificate))
        end += length;
    }
  }
}

SuccessorResult repeats_record(Repeats *repeats, Hash certificate) {
  if (repeats->seen.count >= MAX_SEEN) forget_seen(repeats);
  uint32_t entry = (uint32_t)repeats->seen.count;
  if (!add_seen(repeats, certificate, entry)) {
    entry = *slot_of(repeats, certificate) - 1;
    repeats->wasted++;
  }
  add_seen(repeats, repeats->change, entry);
  if (repeats->symmetry_known) add_orbit(repeats, entry);
  return give(repeats, &repeats->seen.items[entry]);
}
