#include "proto/base/hash.h"

#include <stdlib.h>

#define XXH_INLINE_ALL
#ifdef __clang_analyzer__
#undef XXH_INLINE_ALL
#endif
#include <xxhash.h>

Hash hash128(Slice bytes) {
  XXH128_hash_t hash = XXH3_128bits(bytes.data, bytes.size);
  return (Hash){hash.low64, hash.high64};
}

uint64_t hash64(Slice bytes) { return XXH3_64bits(bytes.data, bytes.size); }

// The slot that holds the key, or the empty one where it belongs.
static struct IdMapSlot *slot_of(const IdMap *map, uint64_t key) {
  size_t place = (key * 0x9e3779b97f4a7c15U) >> (__builtin_clzll(map->capacity) + 1);
  while (map->slots[place].key && map->slots[place].key != key) place = (place + 1) & (map->capacity - 1);
  return &map->slots[place];
}

uint64_t *id_map_find(const IdMap *map, uint64_t key) {
  if (map->count == 0) return NULL;
  struct IdMapSlot *slot = slot_of(map, key);
  return slot->key ? &slot->value : NULL;
}

static void grow(IdMap *map) {
  IdMap grown = {.count = map->count, .capacity = map->capacity ? 2 * map->capacity : 16};
  grown.slots = memory_new(grown.capacity, sizeof *grown.slots);
  for (size_t i = 0; i < map->capacity; i++)
    if (map->slots[i].key) *slot_of(&grown, map->slots[i].key) = map->slots[i];
  free(map->slots);
  *map = grown;
}

uint64_t *id_map_insert(IdMap *map, uint64_t key) {
  if (3 * map->count >= 2 * map->capacity) grow(map);
  struct IdMapSlot *slot = slot_of(map, key);
  map->count += !slot->key;
  slot->key = key;
  return &slot->value;
}

void id_map_free(IdMap *map) {
  free(map->slots);
  *map = (IdMap){0};
}
