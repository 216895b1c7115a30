#include "client/look/fetch/block_cache.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
  CACHE_BYTES = 64 << 20,
  CACHE_BLOCKS = 1 << 15, // bounds the cost of keeping the entries sorted
  LEAST_BATCH_BYTES = 4 << 10,
  MOST_BATCH_BYTES = 1 << 20,
  STRETCH_BATCHES = 4,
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

typedef VECTOR(Entry) Batch;

// A batch is a stretch of the store, so it takes the place of the entries that start within it.
static void keep(BlockCache *cache, const Batch *batch) {
  const Entry *last = &batch->items[batch->count - 1];
  cache->batch_start = batch->items[0].block.first;
  cache->batch_end = last->block.first + last->count;
  size_t from = entries_up_to(cache, cache->batch_start - 1), to = entries_up_to(cache, cache->batch_end - 1);
  size_t later = cache->entries.count - to;
  vector_reserve(&cache->entries, from + batch->count + later);
  Entry *entries = cache->entries.items;
  memmove(entries + from + batch->count, entries + to, later * sizeof *entries);
  memcpy(entries + from, batch->items, batch->count * sizeof *entries);
  cache->entries.count = from + batch->count + later;
}

static bool read_batch(BlockCache *cache, Message *reply, Batch *batch) {
  GraphId end = 1;
  for (size_t i = 0, count = message_length(reply, "blocks"); i < count; i++) {
    Block block = {message_number_at(reply, "firsts", i), message_bytes_at(reply, "blocks", i)};
    BlockHeader header;
    if (block.first < end || block.first > INT64_MAX || !block_header(block.bytes, &header)) return false;
    vector_push(batch, (Entry){{block.first, slice_copy(&cache->bytes, block.bytes)}, header.count});
    end = block.first + header.count;
  }
  return true;
}

static bool fetch_batch(BlockCache *cache, GraphId from, bool scan, Error *error) {
  Draft *request = link_request(cache->link, "blocks");
  draft_number(request, "graph", from);
  draft_number(request, "bytes", cache->batch_bytes);
  draft_flag(request, "scan", scan);
  Message *reply = link_ask(cache->link, error);
  if (!reply) return false;
  Batch batch = {0};
  bool sound = read_batch(cache, reply, &batch);
  if (sound && batch.count) keep(cache, &batch);
  free(batch.items);
  message_destroy(reply);
  return sound || FAIL(error, STATUS_UNAVAILABLE, "a block near graph #%" PRIu64 " is damaged", from);
}

// Fetches the graphs before `id`. A full copy of a large graph among them ends a batch early, and then the next goes on
// after it, or else the walk would fetch that copy again at every step towards it.
static bool fetch_stretch(BlockCache *cache, GraphId id, Error *error) {
  uint64_t reach = cache->batch_bytes / BYTES_PER_GRAPH;
  if (!fetch_batch(cache, id > reach ? id - reach : 1, true, error)) return false;
  GraphId start = cache->batch_start;
  for (unsigned more = 1; more < STRETCH_BATCHES && cache->batch_end <= id; more++)
    if (!fetch_batch(cache, cache->batch_end, true, error)) return false;
  cache->batch_start = start;
  return true;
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
    if (!fetch_stretch(cache, id, error)) return false;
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
