#include "worker/match/lookup.h"

uint32_t lookup_digest(Value value) {
  if (value.type == VALUE_STRING) return (uint32_t)hash64(slice_of_string(value.string));
  // A float that equals an integer has to go where that does.
  if (value.type == VALUE_FLOAT && value.real >= -0x1p63 && value.real < 0x1p63 &&
      value.real == (double)(int64_t)value.real)
    value = value_integer((int64_t)value.real);
  int64_t bits = value.type == VALUE_BOOLEAN ? value.boolean : value.integer;
  return (uint32_t)hash64((Slice){(const uint8_t *)&bits, sizeof bits});
}

uint32_t lookup_place(const Host *host, Symbol label, uint32_t node) {
  if (node >= host->graph.node_count) return NO_ITEM;
  if (label == ANY_LABEL) return node;
  return host->node_labels.items[node] == label ? item_list_seek(&host_labelled(host, label)->nodes, node) : NO_ITEM;
}

const Lookup *lookup_new(Arena *arena, const Host *host, Symbol label, Symbol key) {
  const ItemList *list = &host_labelled(host, label)->nodes;
  uint32_t count = label == ANY_LABEL ? host->graph.node_count : list->count, size = 1;
  while (size < count) size *= 2;
  uint32_t *buckets = memset(arena_new(arena, size, sizeof *buckets), 0xff, size * sizeof *buckets);
  struct LookupEntry *entries = arena_new(arena, count, sizeof *entries);
  for (uint32_t place = count; place-- > 0;) {
    uint32_t node = label == ANY_LABEL ? place : list->items[place];
    Value value = kind_attribute(kinds_get(host->kinds, host->graph.nodes[node]), key);
    entries[place] = (struct LookupEntry){node, 0, NO_ITEM};
    if (value.type == VALUE_NULL) continue;
    uint32_t digest = lookup_digest(value), *bucket = &buckets[digest & (size - 1)];
    entries[place] = (struct LookupEntry){node, digest, *bucket};
    *bucket = place;
  }
  return arena_copy(arena, &(Lookup){size - 1, buckets, entries}, 1, sizeof(Lookup));
}
