// Freeing the blocks that nothing needs.
#include "store/upkeep.h"
#include "store/upkeep/marks.h"

#include <stdlib.h>

typedef struct {
  Marks marks;
  IdMap runs;
  bool only_these, dry_run;
  Freed *freed;
  Hash *certificates; // room for a block's
  IdMap anchors;      // that have bundles, as a set
} Collector;

static bool note_anchor(void *anchor, RecordKey key, Slice value) {
  (void)value;
  *(GraphId *)anchor = key.number;
  return false;
}

static bool find_anchors(Collector *collector, Error *error) {
  for (GraphId from = collector->marks.floor, anchor;; from = anchor + 1) {
    anchor = 0;
    if (!store_scan(collector->marks.store, (RecordKey){TABLE_BUNDLES, .number = from}, note_anchor, &anchor, error))
      return false;
    if (!anchor) return true;
    id_map_insert(&collector->anchors, anchor);
  }
}

typedef struct {
  GraphId anchor;
  Freed *freed;
} Weighing;

static bool weigh_bundle(void *context, RecordKey key, Slice value) {
  const Weighing *weighing = context;
  if (key.number == weighing->anchor) weighing->freed->bytes += value.size;
  return key.number == weighing->anchor;
}

static bool free_bundles(Collector *collector, GraphId anchor, Error *error) {
  Store *store = collector->marks.store;
  if (!store_scan(store, (RecordKey){TABLE_BUNDLES, .number = anchor}, weigh_bundle,
                  &(Weighing){anchor, collector->freed}, error))
    return false;
  if (!collector->dry_run) store_delete_run(store, TABLE_BUNDLES, anchor);
  return true;
}

static bool free_block(Collector *collector, SegmentEntry entry, Error *error) {
  Store *store = collector->marks.store;
  Hash *certificates = collector->certificates;
  if (!store_read_certificates(store, entry.block.first, entry.count, certificates, error)) return false;
  size_t known = 0;
  for (size_t i = 0; i < entry.count; i++) known += hash_known(certificates[i]);
  memset(certificates, 0, entry.count * sizeof *certificates);
  if (known && !collector->dry_run &&
      !store_write_certificates(store, entry.block.first, entry.count, certificates, error))
    return false;
  collector->freed->graphs += entry.count;
  collector->freed->bytes += entry.block.bytes.size + known * sizeof *certificates;
  return !id_map_find(&collector->anchors, entry.block.first) || free_bundles(collector, entry.block.first, error);
}

static bool sweep_blocks(Collector *collector, const SegmentEntry *entries, size_t count, bool *needed, Error *error) {
  for (size_t i = count; i-- > 0;) {
    bool listed = entries[i].owner && id_map_find(&collector->runs, entries[i].owner);
    if (listed != collector->only_these) marks_add(&collector->marks, entries[i].block.first, entries[i].count);
    if (!marks_meet(&collector->marks, entries[i], &needed[i], NULL, error)) return false;
    needed[i] |= listed != collector->only_these; // it may lie below the floor
    if (!needed[i] && !free_block(collector, entries[i], error)) return false;
  }
  return true;
}

static bool sweep_segment(void *context, const SegmentEntry *entries, size_t count, Error *error) {
  Collector *collector = context;
  Store *store = collector->marks.store;
  uint64_t freed_before = collector->freed->graphs;
  bool *needed = memory_new(count, sizeof *needed);
  bool swept = sweep_blocks(collector, entries, count, needed, error);
  if (swept && !collector->dry_run && collector->freed->graphs > freed_before) {
    Segment rest = {0};
    for (size_t i = 0; i < count; i++)
      if (needed[i]) segment_add(&rest, entries[i]);
    store_replace_segment(store, entries[count - 1].block.first + entries[count - 1].count, &rest);
    store->header.graph_count -= collector->freed->graphs - freed_before;
  }
  free(needed);
  // A small collection stays in one batch with the writes around it.
  return swept && (store->gathering.bytes < store->batch_bytes || store_advance(store, false, error));
}

// What some runs made lies above the ids that were given out before them, so `rollback` need not read a large store.
static GraphId floor_of(const Store *store, const Collection *collection) {
  if (!collection->only_these) return 0;
  GraphId least = store->header.next_graph;
  for (size_t i = 0; i < collection->run_count; i++) {
    const uint64_t *floor = collection->runs[i] ? id_map_find(&store->run_floors, collection->runs[i]) : NULL;
    if (!floor) return 0;
    if (*floor < least) least = *floor;
  }
  return least;
}

bool store_collect(Store *store, const Collection *collection, Freed *freed, Error *error) {
  *freed = (Freed){0};
  if (!store_check_writable(store, error)) return false;
  Collector collector = {.marks = {.store = store, .floor = floor_of(store, collection)},
                         .only_these = collection->only_these,
                         .dry_run = collection->dry_run,
                         .freed = freed,
                         .certificates = memory_new(BLOCK_MAX_GRAPHS, sizeof(Hash))};
  for (size_t i = 0; i < collection->run_count; i++)
    if (collection->runs[i]) id_map_insert(&collector.runs, collection->runs[i]);
  for (size_t i = 0; i < collection->root_count; i++)
    marks_add(&collector.marks, collection->roots[i].first, collection->roots[i].count);
  bool done = find_anchors(&collector, error) && marks_add_grapes(&collector.marks, TABLE_TAGS, 0, error) &&
              marks_add_grapes(&collector.marks, TABLE_GRAPHS, 0, error) &&
              marks_walk(&collector.marks, (Pace){0}, sweep_segment, &collector, error);
  marks_free(&collector.marks);
  id_map_free(&collector.runs);
  id_map_free(&collector.anchors);
  free(collector.certificates);
  return done;
}
