// The keys of the store's one B-tree: a byte that names the space, then big-endian numbers or a name.
#pragma once

#include "store/store.h"

typedef struct {
  size_t size;
  uint8_t bytes[STORE_MAX_NAME_BYTES + 2]; // the space, the name, and the byte that key_advance adds
} Key;

// The numbers are stored. Table t is the space SPACE_TABLES + t.
typedef enum { SPACE_HEADER, SPACE_SEGMENTS, SPACE_CERTIFICATES, SPACE_TABLES = 16, SPACE_END = 255 } Space;

// Sorts before every other key of the space.
static inline Key key_of_space(unsigned space) { return (Key){1, {(uint8_t)space}}; }

static inline void key_add_number(Key *key, uint64_t number) {
  for (int shift = 56; shift >= 0; shift -= 8) key->bytes[key->size++] = (uint8_t)(number >> shift);
}

static inline Key key_of_number(unsigned space, uint64_t number) {
  Key key = key_of_space(space);
  key_add_number(&key, number);
  return key;
}

// The number in a place, counted from 0.
static inline uint64_t key_number(const Key *key, size_t place) {
  uint64_t number = 0;
  for (size_t i = 0; i < 8; i++) number = number << 8 | key->bytes[1 + 8 * place + i];
  return number;
}

static inline Slice key_slice(const Key *key) { return (Slice){key->bytes, key->size}; }

static inline void key_set(Key *key, Slice bytes) {
  key->size = bytes.size;
  memcpy(key->bytes, bytes.data, bytes.size);
}

// Turns a stored key into the least key above it.
static inline void key_advance(Key *key) { key->bytes[key->size++] = 0; }

// LMDB's order.
static inline int key_order(Slice a, Slice b) {
  int order = memcmp(a.data, b.data, a.size < b.size ? a.size : b.size);
  return order ? order : (a.size > b.size) - (a.size < b.size);
}
