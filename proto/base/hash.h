// 128-bit hashes, which certificates are, and a map keyed by 64-bit numbers.
#pragma once

#include "proto/base/bytes.h"

// Arrays of these go on the wire and into the store as they lie in memory: `low` then `high`, little-endian.
typedef struct {
  uint64_t low, high;
} Hash;

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "Pergola's formats need a little-endian machine");

static inline bool hash_equal(Hash a, Hash b) { return a.low == b.low && a.high == b.high; }
// All zeros stands for "not known".
static inline bool hash_known(Hash hash) { return (hash.low | hash.high) != 0; }

// XXH3, which is the same on every machine.
Hash hash128(Slice bytes);
uint64_t hash64(Slice bytes);

// All zeros is empty. Keys are never 0.
typedef struct {
  struct IdMapSlot {
    uint64_t key, value;
  } * slots;
  size_t count, capacity;
} IdMap;

// Where the key's value is, until the next insertion; NULL if it is absent.
uint64_t *id_map_find(const IdMap *map, uint64_t key);
// As id_map_find, but an absent key is added with the value 0.
uint64_t *id_map_insert(IdMap *map, uint64_t key);
void id_map_free(IdMap *map);
