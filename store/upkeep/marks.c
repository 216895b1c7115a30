#include "store/upkeep/marks.h"

#include <inttypes.h>
#include <stdlib.h>

enum { WORD_BITS = 64, KEYS_PER_TICK = 1024 };

static uint64_t word_key(GraphId id) { return id / WORD_BITS + 1; }

void marks_free(Marks *marks) {
  id_map_free(&marks->words);
  id_map_free(&marks->schemas);
  for (size_t i = 0; i < marks->spaces.count; i++) grape_release(marks->spaces.items[i]);
  free(marks->spaces.items);
  id_map_free(&marks->anchors);
}

void marks_add(Marks *marks, GraphId first, uint64_t count) {
  GraphId end = first + count;
  for (GraphId id = first > marks->floor ? first : marks->floor; id < end;) {
    uint64_t offset = id % WORD_BITS, width = end - id < WORD_BITS - offset ? end - id : WORD_BITS - offset;
    uint64_t bits = UINT64_MAX >> (WORD_BITS - width) << offset, *word = id_map_insert(&marks->words, word_key(id));
    marks->count += (uint64_t)__builtin_popcountll(bits & ~*word);
    *word |= bits;
    id += width;
  }
}

static bool unmark(Marks *marks, GraphId id) {
  uint64_t *word = id_map_find(&marks->words, word_key(id)), bit = (uint64_t)1 << id % WORD_BITS;
  if (!word || !(*word & bit)) return false;
  *word &= ~bit;
  marks->count--;
  return true;
}

GraphId marks_least(const Marks *marks) {
  GraphId least = UINT64_MAX;
  for (size_t i = 0; i < marks->words.capacity; i++) {
    struct IdMapSlot slot = marks->words.slots[i];
    if (!slot.key || !slot.value) continue;
    GraphId id = (slot.key - 1) * WORD_BITS + (uint64_t)__builtin_ctzll(slot.value);
    if (id < least) least = id;
  }
  return least;
}

typedef struct {
  Marks *marks;
  RunId run;
  Error *error;
  bool sound;
} GrapeScan;

static bool mark_grape(void *context, RecordKey key, Slice value) {
  GrapeScan *scan = context;
  if (scan->run && key.number != scan->run) return false;
  Marks *marks = scan->marks;
  const Store *store = marks->store;
  Grape *grape = grape_decode(value);
  scan->sound = grape;
  for (const Grape *rest = grape; rest; rest = rest->earlier)
    for (size_t i = 0; i < rest->last->spans.count; i++) {
      Span span = rest->last->spans.items[i];
      // A reader's header may be behind the records that it reads, but no sound span is longer than all the graphs.
      if (span.count > store->header.next_graph) scan->sound = false;
      if (scan->sound) marks_add(marks, span.first, span.count);
      if (span.schema) id_map_insert(&marks->schemas, span.schema);
    }
  if (grape && grape->space && !(*id_map_insert(&marks->anchors, grape->space->anchor))++) {
    marks_add(marks, grape->space->anchor, 1);
    vector_push(&marks->spaces, grape_retain(grape));
  }
  grape_release(grape);
  if (scan->sound) return true;
  if (key.name) return DAMAGED(scan->error, store->directory.path, "the grape named %s is malformed", key.name);
  return DAMAGED(scan->error, store->directory.path, "a grape of run %" PRIu64 " is malformed", key.number);
}

bool marks_add_grapes(Marks *marks, Table table, RunId run, Error *error) {
  GrapeScan scan = {marks, run, error, true};
  return store_scan(marks->store, (RecordKey){.table = table, .number = run}, mark_grape, &scan, error) && scan.sound;
}

bool marks_meet(Marks *marks, SegmentEntry entry, bool *needed, IdMap *calls, Error *error) {
  GraphId first = entry.block.first, parents[BLOCK_MAX_GRAPHS];
  CallId block_calls[BLOCK_MAX_GRAPHS];
  BlockHeader header;
  if (!store_unpack(marks->store, &entry.block, error)) return false;
  bool sound = block_header(entry.block.bytes, &header) && header.base < first &&
               block_parents(entry.block.bytes, parents, calls ? block_calls : NULL);
  *needed = false;
  for (uint32_t i = entry.count; sound && i-- > 0;) {
    sound = parents[i] < first + i;
    if (!unmark(marks, first + i)) continue;
    *needed = true;
    if (!parents[i]) continue;
    marks_add(marks, parents[i], 1);
    if (calls && block_calls[i]) id_map_insert(calls, block_calls[i]);
  }
  if (!sound) return DAMAGED(error, marks->store->directory.path, "the block of graph %" PRIu64 " is malformed", first);
  if (*needed && header.base) marks_add(marks, header.base, 1);
  return true;
}

typedef VECTOR(GraphId) Ids;

static bool list_segments(Marks *marks, Pace pace, Ids *lasts, Error *error) {
  Key key = key_of_number(SPACE_SEGMENTS, marks->floor), last = key_of_number(SPACE_SEGMENTS, UINT64_MAX);
  for (bool found;; key_advance(&key)) {
    if (!store_seek(marks->store, &key, &last, NULL, &found, error)) return false;
    if (!found) return true;
    vector_push(lasts, key_number(&key, 0));
    if (lasts->count % KEYS_PER_TICK == 0 && !pace_tick(pace, error)) return false;
  }
}

bool marks_walk(Marks *marks, Pace pace, SegmentVisitor visit, void *context, Error *error) {
  Ids lasts = {0};
  VECTOR(SegmentEntry) entries = {0};
  Segment segment = {0};
  store_seal_segment(marks->store);
  bool going = list_segments(marks, pace, &lasts, error);
  for (size_t i = lasts.count; going && i-- > 0;) {
    going = pace_tick(pace, error) && store_read_segment(marks->store, lasts.items[i], &segment, error);
    if (!going || segment.end != lasts.items[i] + 1) continue; // freed during a tick, or by another process
    entries.count = 0;
    Cursor in = cursor_over(buffer_slice(&segment.bytes));
    for (SegmentEntry entry = {0}; segment_next(&in, &entry);) vector_push(&entries, entry);
    going = visit(context, entries.items, entries.count, error);
  }
  buffer_free(&segment.bytes);
  free(entries.items);
  free(lasts.items);
  return going;
}
