#include "worker/match/lookup.h"

#include <stdlib.h>

enum { LOOKUP_COST = 8, MOST_BYTES_A_NODE = 256, SPARE_BYTES = 1 << 16 };

struct Lookup {
  Follower follower;
  Symbol label, key;
  uint32_t spent; // by searches that went without it
  bool made;
  IdMap entries; // by digest + 1: 0 for no node, 2 * node + 1 for one, or 2 * (1 + a place in `lists`)
  VECTOR(ItemList) lists;
  Arena arena;
};

uint32_t lookup_digest(Value value) {
  if (value.type == VALUE_STRING) return (uint32_t)hash64(slice_of_string(value.string));
  // A float that equals an integer has to go where that does.
  if (value.type == VALUE_FLOAT && value.real >= -0x1p63 && value.real < 0x1p63 &&
      value.real == (double)(int64_t)value.real)
    value = value_integer((int64_t)value.real);
  int64_t bits = value.type == VALUE_BOOLEAN ? value.boolean : value.integer;
  return (uint32_t)hash64((Slice){(const uint8_t *)&bits, sizeof bits});
}

bool lookup_digest_of(const Kinds *kinds, KindId kind, Symbol label, Symbol key, uint32_t *digest) {
  if (kind == NO_ITEM || (label != ANY_LABEL && kinds_get(kinds, kind)->label != label)) return false;
  Value value = kind_attribute(kinds_get(kinds, kind), key);
  if (value.type == VALUE_NULL) return false;
  *digest = lookup_digest(value);
  return true;
}

static void clear(Lookup *lookup) {
  id_map_free(&lookup->entries);
  arena_free(&lookup->arena);
  lookup->lists.count = 0;
}

static void destroy(Follower *follower) {
  Lookup *lookup = (Lookup *)follower;
  clear(lookup);
  free(lookup->lists.items);
  free(lookup);
}

Lookup *lookup_of(Logbook *logbook, Symbol label, Symbol key) {
  Lookup *lookup = logbook_follower(logbook, destroy, (uint64_t)label << 32 | key, sizeof *lookup);
  lookup->label = label;
  lookup->key = key;
  if (!lookup->made) lookup->follower.seen = logbook_length(logbook);
  return lookup;
}

bool lookup_pays(Lookup *lookup, bool spares_evaluation) {
  return lookup->made || (lookup->spent += spares_evaluation ? LOOKUP_COST / 2 : 1) >= LOOKUP_COST;
}

static ItemList *list_at(const Lookup *lookup, uint64_t entry) { return &lookup->lists.items[entry / 2 - 1]; }

static void enter(Lookup *lookup, uint32_t digest, uint32_t node) {
  uint64_t *entry = id_map_insert(&lookup->entries, (uint64_t)digest + 1);
  if (*entry == 0) {
    *entry = 2 * (uint64_t)node + 1;
    return;
  }
  if (*entry % 2) {
    uint32_t first = (uint32_t)(*entry / 2);
    vector_push(&lookup->lists, (ItemList){0});
    *entry = 2 * lookup->lists.count;
    item_list_add(list_at(lookup, *entry), first, &lookup->arena);
  }
  item_list_add(list_at(lookup, *entry), node, &lookup->arena);
}

static void leave(Lookup *lookup, uint32_t digest, uint32_t node) {
  uint64_t *entry = id_map_insert(&lookup->entries, (uint64_t)digest + 1);
  if (*entry % 2)
    *entry = 0;
  else
    item_list_remove(list_at(lookup, *entry), node, &lookup->arena);
}

static void change(Lookup *lookup, const Kinds *kinds, uint32_t node, KindId before, KindId after) {
  uint32_t old = 0, new = 0;
  bool was = lookup_digest_of(kinds, before, lookup->label, lookup->key, &old);
  bool is = lookup_digest_of(kinds, after, lookup->label, lookup->key, &new);
  if (was && is && old == new) return;
  if (was) leave(lookup, old, node);
  if (is) enter(lookup, new, node);
}

static void make(Lookup *lookup, const Host *host) {
  clear(lookup);
  lookup->made = true;
  const KindId *nodes = host->graph.nodes;
  if (lookup->label == ANY_LABEL) {
    for (uint32_t node = 0; node < host->graph.node_count; node++)
      change(lookup, host->kinds, node, NO_ITEM, nodes[node]);
    return;
  }
  FOR_EACH_ITEM (node, &host_labelled(host, lookup->label)->nodes)
    change(lookup, host->kinds, node, NO_ITEM, nodes[node]);
}

// Values that no node has any more keep their entries, and lists leave their old room behind.
static bool is_littered(const Lookup *lookup, const Host *host) {
  size_t bytes = lookup->entries.capacity * sizeof *lookup->entries.slots + lookup->arena.total;
  return bytes > SPARE_BYTES + MOST_BYTES_A_NODE * (size_t)host->graph.node_count;
}

static void catch_up(Lookup *lookup, const Host *host) {
  const Alteration *news;
  size_t count;
  if (!logbook_catch_up(host->logbook, &lookup->follower, &news, &count) || !lookup->made ||
      is_littered(lookup, host)) {
    make(lookup, host);
    return;
  }
  for (size_t i = 0; i < count; i++)
    if (!news[i].is_edge) change(lookup, host->kinds, news[i].item, news[i].before.kind, news[i].after.kind);
}

ItemList lookup_nodes(Lookup *lookup, const Host *host, uint32_t digest, uint32_t *only) {
  if (!lookup->made || lookup->follower.seen != logbook_length(host->logbook)) catch_up(lookup, host);
  const uint64_t *entry = id_map_find(&lookup->entries, (uint64_t)digest + 1);
  if (!entry || *entry == 0) return (ItemList){0};
  if (*entry % 2 == 0) return *list_at(lookup, *entry);
  *only = (uint32_t)(*entry / 2);
  return (ItemList){{only}, 1, 1};
}
