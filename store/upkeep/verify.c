// Checking a whole store: its pages, its checksums, and its references.
#include "proto/rule/codec.h"
#include "store/upkeep.h"
#include "store/upkeep/marks.h"

#include <inttypes.h>

enum { BYTES_PER_TICK = 1 << 20, BYTES_PER_SEEK = 1024 };

typedef struct {
  Store *store;
  Pace pace;
  Header header; // as it was at the start
  Marks marks;
  IdMap calls;
  GraphId previous_first; // of the segment after the one in hand
  Verified *verified;
} Verifier;

static const char *name_of(const Verifier *verifier) { return verifier->store->directory.path; }

static bool check_segment(void *context, const SegmentEntry *entries, size_t count, Error *error) {
  Verifier *verifier = context;
  if (entries[count - 1].block.first + entries[count - 1].count > verifier->previous_first)
    return DAMAGED(error, name_of(verifier), "two blocks hold graph %" PRIu64, verifier->previous_first);
  verifier->previous_first = entries[0].block.first;
  for (size_t i = count; i-- > 0;) {
    bool needed;
    if (!marks_meet(&verifier->marks, entries[i], &needed, &verifier->calls, error)) return false;
    if (entries[i].block.first >= verifier->header.next_graph) continue; // added since the start
    verifier->verified->blocks++;
    verifier->verified->graphs += entries[i].count;
  }
  return true;
}

static bool definition_is_sound(Table table, uint64_t id, Slice bytes) {
  Arena arena = {0};
  Call call;
  TestList tests;
  bool sound = table == TABLE_CALLS ? call_decode(bytes, &arena, &call) && call_id(bytes) == id
                                    : tests_decode(bytes, &arena, &tests) && schema_id(tests) == id;
  arena_free(&arena);
  return sound;
}

static bool check_definitions(Verifier *verifier, Table table, const IdMap *ids, Error *error) {
  Buffer *value = &verifier->store->value;
  for (size_t i = 0; i < ids->capacity; i++) {
    uint64_t id = ids->slots[i].key;
    bool found;
    if (!id) continue;
    if (!pace_tick(verifier->pace, error) ||
        !store_get(verifier->store, (RecordKey){.table = table, .number = id}, value, &found, error))
      return false;
    if (!found || !definition_is_sound(table, id, buffer_slice(value)))
      return DAMAGED(error, name_of(verifier), "%s %016" PRIx64 " is %s", table == TABLE_CALLS ? "call" : "schema", id,
                     found ? "malformed" : "missing");
  }
  return true;
}

typedef struct {
  Pace pace;
  uint64_t transitions;
} Counting;

static bool count_transitions(void *context, BundleReader *reader, Error *error) {
  Counting *counting = context;
  for (Transition transition; bundle_next(reader, &transition);) counting->transitions++;
  return pace_tick(counting->pace, error);
}

static bool check_space(Verifier *verifier, const Grape *grape, Error *error) {
  BundleReader reader = {.state_count = grape->last->size};
  Counting counting = {verifier->pace, 0};
  bool sound =
      bundles_read(store_bundle_source(verifier->store), grape->space, &reader, count_transitions, &counting, error) &&
      (counting.transitions == grape->space->transitions || space_damaged(grape->space, error));
  for (size_t i = 0; sound && i < reader.labels.labels.count; i++) {
    Slice label = reader.labels.labels.items[i];
    for (size_t j = 0; sound && j < label_length(label); j++) {
      sound = label_call(label, j) || space_damaged(grape->space, error);
      if (sound) id_map_insert(&verifier->calls, label_call(label, j));
    }
  }
  bundle_reader_free(&reader);
  return sound;
}

static bool check_references(Verifier *verifier, const RunId *runs, size_t run_count, Error *error) {
  Marks *marks = &verifier->marks;
  if (!marks_add_grapes(marks, TABLE_TAGS, 0, error) || !marks_add_grapes(marks, TABLE_GRAPHS, 0, error)) return false;
  for (size_t i = 0; i < run_count; i++)
    if (runs[i] && !marks_add_grapes(marks, TABLE_GRAPES, runs[i], error)) return false;
  if (!marks_walk(marks, verifier->pace, check_segment, verifier, error)) return false;
  if (marks->count)
    return DAMAGED(error, name_of(verifier), "graph %" PRIu64 " is needed, but missing", marks_least(marks));
  if (verifier->verified->graphs != verifier->header.graph_count)
    return DAMAGED(error, name_of(verifier), "it should hold %" PRIu64 " graphs, but holds %" PRIu64,
                   verifier->header.graph_count, verifier->verified->graphs);
  for (size_t i = 0; i < marks->spaces.count; i++)
    if (!check_space(verifier, marks->spaces.items[i], error)) return false;
  return check_definitions(verifier, TABLE_CALLS, &verifier->calls, error) &&
         check_definitions(verifier, TABLE_SCHEMAS, &marks->schemas, error);
}

// The records that a run adds to, one after another: its own in one table, or all the sheets of certificates.
static Key series_of(Key key) {
  key.size = key.bytes[0] >= SPACE_TABLES && key.size > 9 ? 9 : 1;
  return key;
}

// Reading a record checks it. The walk has read the segments. A run may add records faster than they are read, so a
// series is left once it has outgrown all that the store held at the start.
static bool check_records(Verifier *verifier, Error *error) {
  Store *store = verifier->store;
  Key key = key_of_space(SPACE_SEGMENTS + 1), last = key_of_space(SPACE_END);
  DatabaseSize start;
  if (!database_size(store->database, &start, error)) return false;
  uint64_t most = start.records + store->version - store->durable_version, in_series = 0;
  Key series = {0};
  size_t work = 0;
  for (bool found;; key_advance(&key)) {
    if (!store_seek(store, &key, &last, &store->value, &found, error)) return false;
    if (!found) return true;
    verifier->verified->records += key.bytes[0] >= SPACE_TABLES;
    Key previous = series;
    series = series_of(key);
    in_series = slice_equal(key_slice(&previous), key_slice(&series)) ? in_series + 1 : 0;
    if (in_series > most) {
      key = series;
      key_add_number(&key, UINT64_MAX);
    }
    work += BYTES_PER_SEEK + store->value.size;
    if (work >= BYTES_PER_TICK && !pace_tick(verifier->pace, error)) return false;
    work %= BYTES_PER_TICK;
  }
}

// It rises whenever graphs are freed or lost.
static uint64_t graphs_gone(Header header) { return header.next_graph - header.graph_count; }

static bool refresh(Store *store, Error *error) { return store->writable || store_read_header(store, error); }

// Tells a fault from a Pace that asked to give up.
typedef struct {
  Pace pace;
  bool gave_up;
} Watch;

static bool watch_tick(void *context, Error *error) {
  Watch *watch = context;
  watch->gave_up = !pace_tick(watch->pace, error);
  return !watch->gave_up;
}

bool store_verify(Store *store, const RunId *runs, size_t run_count, Pace pace, Verified *verified, Error *error) {
  Watch watch = {pace, false};
  if (!database_check(store->database, error) || !refresh(store, error)) return false;
  for (;;) {
    *verified = (Verified){.end = store->header.next_graph};
    Verifier verifier = {store, {watch_tick, &watch}, store->header, {.store = store}, {0}, UINT64_MAX, verified};
    bool sound = check_references(&verifier, runs, run_count, error) && check_records(&verifier, error);
    marks_free(&verifier.marks);
    id_map_free(&verifier.calls);
    if (sound || watch.gave_up || !refresh(store, error)) return sound;
    // What a collection took away meanwhile is no fault.
    if (graphs_gone(store->header) == graphs_gone(verifier.header)) return false;
  }
}
