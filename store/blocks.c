// Blocks of graphs. They are packed into segments, each keyed by the id of its last graph.
#include "store/state.h"

#include <inttypes.h>

enum { CACHE_BYTES = 2 << 20 }; // beside the segment that was used last

static void put_segment(Store *store, Segment *segment) {
  Key key = key_of_number(SPACE_SEGMENTS, segment->end - 1);
  batch_set(&store->gathering, &key, &segment->bytes);
  *segment = (Segment){0};
}

void store_seal_segment(Store *store) {
  Buffer *bytes = &store->open_segment.bytes;
  if (!bytes->size) return;
  bytes->data = memory_resize(bytes->data, bytes->size, 1); // so that the batch holds no more than it counts
  bytes->capacity = bytes->size;
  put_segment(store, &store->open_segment);
}

void store_replace_segment(Store *store, GraphId end, Segment *segment) {
  store_forget_segments(store);
  Key key = key_of_number(SPACE_SEGMENTS, end - 1);
  store_write(store, &key, NULL);
  if (segment->block_count) put_segment(store, segment);
}

static void forget(Segment *segment) {
  buffer_free(&segment->bytes);
  *segment = (Segment){0};
}

void store_forget_segments(Store *store) {
  for (size_t i = 0; i < CACHED_SEGMENTS; i++) forget(&store->cache[i]);
}

GraphId store_next_graph(const Store *store) { return store->header.next_graph; }

bool store_add_block(Store *store, RunId owner, Slice block, const Hash *certificates, GraphId *first, Error *error) {
  uint32_t count = packed_count(block);
  if (!store_check_writable(store, error)) return false;
  if (!count) return FAIL(error, STATUS_UNAVAILABLE, "a malformed block cannot be stored");
  if (!store_check_room(store, block.size + (certificates ? count * sizeof(Hash) : 0), error)) return false;
  *first = store->header.next_graph;
  if (certificates && !store_write_certificates(store, *first, count, certificates, error)) return false;
  store_note_write(store);
  segment_add(&store->open_segment, (SegmentEntry){{*first, block}, count, owner});
  if (segment_is_full(&store->open_segment)) store_seal_segment(store);
  store->header.next_graph += count;
  store->header.graph_count += count;
  return true;
}

bool store_read_segment(Store *store, GraphId id, Segment *segment, Error *error) {
  Key key = key_of_number(SPACE_SEGMENTS, id), last = key_of_number(SPACE_SEGMENTS, UINT64_MAX);
  bool found;
  bool read = store_seek(store, &key, &last, &segment->bytes, &found, error);
  if (read && found && segment_survey(segment) && segment->end - 1 == key_number(&key, 0)) return true;
  forget(segment);
  return read && (!found || DAMAGED(error, store->directory.path, "the blocks up to graph %" PRIu64 " are malformed",
                                    key_number(&key, 0)));
}

// The first sealed segment that ends above `id`, brought to the front of the cache.
static bool cache_segment(Store *store, GraphId id, Error *error) {
  Segment *cache = store->cache;
  size_t place = 0;
  while (place + 1 < CACHED_SEGMENTS && (id < cache[place].first || id >= cache[place].end)) place++;
  Segment segment = cache[place];
  memmove(cache + 1, cache, place * sizeof *cache);
  cache[0] = segment;
  if (id >= segment.first && id < segment.end) return true;
  size_t held = 0;
  for (size_t i = 0; i < CACHED_SEGMENTS; i++) {
    if (held + cache[i].bytes.capacity > CACHE_BYTES) forget(&cache[i]);
    held += cache[i].bytes.capacity;
  }
  return store_read_segment(store, id, &cache[0], error);
}

static bool holds(Slice segment, GraphId id, SegmentEntry *entry) {
  return segment_seek(segment, id, entry) && entry->block.first <= id;
}

// The first block that ends above `id`, or all zeros.
static bool seek_block(Store *store, GraphId id, SegmentEntry *entry, Error *error) {
  Slice open = buffer_slice(&store->open_segment.bytes);
  if (id >= store->open_segment.first && holds(open, id, entry)) return true;
  Key key = key_of_number(SPACE_SEGMENTS, id);
  const Write *write = store_seek_waiting(store, &key);
  if (write && write->key.data[0] == SPACE_SEGMENTS && holds(buffer_slice(&write->value), id, entry)) return true;
  if (!cache_segment(store, id, error)) return false;
  if (!segment_seek(buffer_slice(&store->cache[0].bytes), id, entry) && !segment_seek(open, id, entry))
    *entry = (SegmentEntry){0};
  return true;
}

bool store_unpack(Store *store, Block *block, Error *error) {
  if (store->unpacked.capacity > CACHE_BYTES) buffer_free(&store->unpacked);
  return block_unpack(&store->packer, *block, &store->unpacked, &block->bytes) ||
         DAMAGED(error, store->directory.path, "the block of graph %" PRIu64 " is malformed", block->first);
}

bool store_find_packed(Store *store, GraphId id, Block *block, Error *error) {
  SegmentEntry entry;
  if (!seek_block(store, id, &entry, error)) return false;
  *block = entry.block;
  if (entry.count && block->first <= id) return true;
  error_set(error, STATUS_UNAVAILABLE, (Position){0}, "there is no graph %" PRIu64 " in the store in %s%s", id,
            store->directory.path, id && id < store->header.next_graph ? ": it has been freed" : "");
  error->missing = true;
  return false;
}

bool store_find_block(Store *store, GraphId id, Block *block, Error *error) {
  return store_find_packed(store, id, block, error) && store_unpack(store, block, error);
}

bool store_next_block(Store *store, GraphId id, Block *block, Error *error) {
  SegmentEntry entry;
  if (!seek_block(store, id, &entry, error)) return false;
  if (entry.count && entry.block.first < id && !seek_block(store, entry.block.first + entry.count, &entry, error))
    return false;
  *block = entry.block;
  return !entry.count || store_unpack(store, block, error);
}

bool store_maker_of(Store *store, GraphId graph, RunId *maker, Error *error) {
  SegmentEntry entry;
  bool ok = seek_block(store, graph, &entry, error);
  *maker = ok && entry.block.first <= graph ? entry.owner : 0;
  return ok;
}

static bool find_block(void *context, GraphId id, Block *block, Error *error) {
  return store_find_block(context, id, block, error);
}

BlockSource store_block_source(Store *store) { return (BlockSource){find_block, store}; }
