#include "worker/shard/sightings.h"

#include <assert.h>
#include <stdlib.h>

enum { SMALLEST_TABLE = 256 };

static void clear_table(Sightings *sightings, size_t size) {
  vector_reserve(&sightings->table, size);
  sightings->table.count = size;
  memset(sightings->table.items, 0, size * sizeof *sightings->table.items);
}

void sightings_start(Sightings *sightings) {
  // The previous shard is the best guess at the size of this one.
  size_t size = SMALLEST_TABLE;
  while (size < 4 * sightings->list.count) size *= 2;
  clear_table(sightings, size);
  sightings->list.count = 0;
}

void sightings_free(Sightings *sightings) {
  free(sightings->list.items);
  free(sightings->table.items);
}

// Enters the certificate as the one at `place`, unless it is there, and returns its place.
static inline size_t enter(Sightings *sightings, Hash certificate, size_t place) {
  uint32_t *table = sightings->table.items, tag = (uint32_t)certificate.high & ~(uint32_t)MOST_SIGHTINGS;
  size_t mask = sightings->table.count - 1, at = certificate.low & mask;
  for (; table[at]; at = (at + 1) & mask) {
    uint32_t untagged = table[at] ^ tag;
    if (untagged <= MOST_SIGHTINGS && hash_equal(sightings->list.items[untagged - 1], certificate)) return untagged - 1;
  }
  table[at] = tag | (uint32_t)(place + 1);
  return place;
}

size_t sightings_add(Sightings *sightings, Hash certificate) {
  assert(sightings->list.count < MOST_SIGHTINGS);
  size_t place = enter(sightings, certificate, sightings->list.count);
  if (place < sightings->list.count) return place;
  vector_push(&sightings->list, certificate);
  if (2 * sightings->list.count > sightings->table.count) {
    clear_table(sightings, 4 * sightings->table.count);
    for (size_t i = 0; i < sightings->list.count; i++) enter(sightings, sightings->list.items[i], i);
  }
  return place;
}
