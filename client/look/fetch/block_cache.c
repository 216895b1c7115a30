#include "client/look/fetch/block_cache.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
  CACHE_BYTES = 64 << 20,
  CACHE_BLOCKS = 1 << 15, // bounds the cost of keeping the entries sorted
  LEAST_BATCH_BYTES = 4 << 10,
  MOST_BATCH_BYTES = 1 << 20,
  BYTES_PER_GRAPH = 256, // a guess, which only decides how far back a batch starts
};

typedef struct {
  Block block;
  uint32_t count;
} Entry;

struct BlockCache {
  Link *link;
  Arena bytes;
  VECTOR(Entry) entries; // by first graph
  // The graphs from the start of the latest batch to its end, and its size, which grows while a walk goes on.
  GraphId batch_start, batch_end;
  uint64_t batch_bytes;
};

BlockCache *block_cache_new(Link *link) {
  BlockCache *cache = memory_new(1, sizeof *cache);
  cache->link = link;
  return cache;
}

void block_cache_destroy(BlockCache *cache) {
  arena_free(&cache->bytes);
  free(cache->entries.items);
  free(cache);
}

// The number of entries that start at or before `id`.
static size_t entries_up_to(const BlockCache *cache, GraphId id) {
  size_t low = 0, high = cache->entries.count;
  while (low < high) {
    size_t middle = low + (high - low) / 2;
    if (cache->entries.items[middle].block.first <= id)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

static const Entry *cached(const BlockCache *cache, GraphId id) {
  size_t place = entries_up_to(cache, id);
  const Entry *entry = place ? &cache->entries.items[place - 1] : NULL;
  return entry && id - entry->block.first < entry->count ? entry : NULL;
}

static void keep(BlockCache *cache, Block block, uint32_t count) {
  if (cached(cache, block.first)) return;
  size_t place = entries_up_to(cache, block.first);
  vector_reserve(&cache->entries, cache->entries.count + 1);
  Entry *entry = &cache->entries.items[place];
  memmove(entry + 1, entry, (cache->entries.count++ - place) * sizeof *entry);
  *entry = (Entry){{block.first, slice_copy(&cache->bytes, block.bytes)}, count};
}

static bool fetch_batch(BlockCache *cache, GraphId from, bool scan, Error *error) {
  Draft *request = link_request(cache->link, "blocks");
  draft_number(request, "graph", from);
  draft_number(request, "bytes", cache->batch_bytes);
  draft_flag(request, "scan", scan);
  Message *reply = link_ask(cache->link, error);
  if (!reply) return false;

  bool sound = true;
  size_t count = message_length(reply, "blocks");
  for (size_t i = 0; sound && i < count; i++) {
    Block block = {message_number_at(reply, "firsts", i), message_bytes_at(reply, "blocks", i)};
    BlockHeader header;
    sound = block.first != 0 && block_header(block.bytes, &header);
    if (!sound) break;
    keep(cache, block, header.count);
    if (i == 0) cache->batch_start = block.first;
    cache->batch_end = block.first + header.count;
  }
  message_destroy(reply);
  return sound || FAIL(error, STATUS_UNAVAILABLE, "a block near graph #%" PRIu64 " is damaged", from);
}

static bool fetch(BlockCache *cache, GraphId id, Error *error) {
  if (cache->bytes.total > CACHE_BYTES || cache->entries.count > CACHE_BLOCKS) {
    arena_free(&cache->bytes);
    cache->entries.count = 0;
  }
  bool forwards = id >= cache->batch_end && id - cache->batch_end < BLOCK_MAX_GRAPHS;
  bool backwards = id < cache->batch_start && cache->batch_start - id <= 2;
  if (!forwards && !backwards)
    cache->batch_bytes = LEAST_BATCH_BYTES;
  else if (cache->batch_bytes < MOST_BATCH_BYTES)
    cache->batch_bytes = 2 * cache->batch_bytes + LEAST_BATCH_BYTES;

  if (backwards) {
    uint64_t reach = cache->batch_bytes / BYTES_PER_GRAPH;
    if (!fetch_batch(cache, id > reach ? id - reach : 1, true, error)) return false;
    if (cached(cache, id)) return true;
    cache->batch_bytes = LEAST_BATCH_BYTES;
  }
  return fetch_batch(cache, id, false, error);
}

bool block_cache_find(BlockCache *cache, GraphId id, Block *block, Error *error) {
  if (!cached(cache, id) && !fetch(cache, id, error)) return false;
  const Entry *entry = cached(cache, id);
  if (!entry) return FAIL(error, STATUS_UNAVAILABLE, "the coordinator sent no block for graph #%" PRIu64, id);
  *block = entry->block;
  return true;
}

static bool find(void *cache, GraphId id, Block *block, Error *error) {
  return block_cache_find(cache, id, block, error);
}

BlockSource block_cache_source(BlockCache *cache) { return (BlockSource){find, cache}; }

bool error_is_missing_graph(const Error *error) {
  static const char start[] = "there is no graph ";
  return error->status == STATUS_UNAVAILABLE && strncmp(error->message, start, sizeof start - 1) == 0;
}
