// Collecting, verifying, compacting and copying.
#include "tests/unit/store/fixture.h"

#include <signal.h>
#include <stdio.h>
#include <unistd.h>

enum { BLOCKS = 600, BLOCK_GRAPHS = 4, GRAPHS = BLOCKS * BLOCK_GRAPHS, RUNS = 3 };

static const RecordKey TAG = {.table = TABLE_TAGS, .name = "tag"};

static Freed collect(Store *store, Collection collection) {
  Freed freed;
  Error error;
  require_success(store_collect(store, &collection, &freed, &error), error);
  return freed;
}

// What was added to a store, and which graphs a plain search finds to be needed.
typedef struct {
  GraphId parents[GRAPHS + 1], bases[BLOCKS];
  RunId owners[BLOCKS];
  bool needed[GRAPHS + 1];
} Family;

static size_t block_of(GraphId id) { return (id - 1) / BLOCK_GRAPHS; }

static void need(Family *family, GraphId id) {
  for (; id && !family->needed[id]; id = family->parents[id]) {
    family->needed[id] = true;
    need(family, family->bases[block_of(id)]);
  }
}

static void raise_family(Store *store, Family *family, uint64_t *seed) {
  for (uint32_t block = 0; block < BLOCKS; block++) {
    uint32_t first = 1 + block * BLOCK_GRAPHS;
    if (block % (BLOCKS / RUNS) == 0) store_new_run(store);
    for (uint32_t id = first; id < first + BLOCK_GRAPHS; id++) family->parents[id] = random_below(seed, id);
    family->bases[block] = random_below(seed, 4) ? 0 : random_below(seed, first);
    family->owners[block] = 1 + random_below(seed, (uint32_t)store_last_run(store));
    add_block(store, family->owners[block], BLOCK_GRAPHS, 100, family->parents + first, family->bases[block]);
    if (block == BLOCKS / 2) flush(store);
  }
}

static void collect_family(Fixture *fixture, uint64_t seed, size_t run_count, bool only_these) {
  close_store(fixture);
  unlink(fixture->data);
  Store *store = reopen(fixture, true);
  Family *family = memory_new(1, sizeof *family);
  raise_family(store, family, &seed);
  Span roots[3];
  for (size_t i = 0; i < COUNT_OF(roots); i++) {
    roots[i] = (Span){1 + random_below(&seed, GRAPHS - 70), 1 + random_below(&seed, 70), 0};
    for (uint64_t j = 0; j < roots[i].count; j++) need(family, roots[i].first + j);
  }
  put_grape(store, TAG, roots[1]);
  put_grape(store, (RecordKey){.table = TABLE_GRAPHS, .name = "harvest"}, roots[2]);
  const RunId runs[] = {RUNS, 1};
  for (GraphId id = 1; id <= GRAPHS; id++) {
    RunId owner = family->owners[block_of(id)];
    if (((run_count > 0 && owner == runs[0]) || (run_count > 1 && owner == runs[1])) != only_these) need(family, id);
  }

  Freed freed = collect(store, (Collection){1, roots, run_count, runs, only_these, false});
  flush(store);
  store = reopen(fixture, false);
  uint64_t gone = 0;
  for (GraphId first = 1; first <= GRAPHS; first += BLOCK_GRAPHS) {
    bool kept = memchr(family->needed + first, true, BLOCK_GRAPHS);
    assert_int_equal(has_graph(store, first), kept);
    Hash certificate;
    Error error;
    require_success(store_read_certificates(store, first, 1, &certificate, &error), error);
    assert_true(hash_equal(certificate, kept ? certificate_of(first) : (Hash){0}));
    gone += kept ? 0 : BLOCK_GRAPHS;
  }
  assert_true(gone > 0 && freed.bytes > 200 * gone);
  assert_int_equal(freed.graphs, gone);
  assert_int_equal(store_graph_count(store), GRAPHS - gone);
  assert_verifies(store);
  free(family);
}

static void a_collection_keeps_exactly_what_is_needed(void **state) {
  collect_family(*state, 1, 0, false);
  collect_family(*state, 2, 1, false);
  collect_family(*state, 3, 1, true);
  collect_family(*state, 4, 2, true);
}

static void assert_fault(Store *store, RunId run, const char *words) {
  Verified verified;
  Error error;
  assert_false(store_verify(store, &run, 1, (Pace){0}, &verified, &error));
  assert_unavailable(&error, words);
}

static void verifying_names_what_is_missing(void **state) {
  Store *store = reopen(*state, true);
  add_block(store, 1, 1, 1, NULL, 0);
  GraphId child = add_block(store, 1, 1, 1, (GraphId[]){1}, 0);
  put_grape(store, (RecordKey){TABLE_GRAPES, NULL, 5, 0}, (Span){child, 2, 0});
  assert_verifies(store);
  assert_fault(store, 5, "graph 3 is needed, but missing");
  put_grape(store, TAG, (Span){child, 1, 0xabc});
  assert_fault(store, 4, "schema 0000000000000abc is missing");
  store_put(store, (RecordKey){.table = TABLE_SCHEMAS, .number = 0xabc}, slice_of_string("?"));
  assert_fault(store, 4, "schema 0000000000000abc is malformed");
  store_put(store, TAG, slice_of_string("?"));
  assert_fault(store, 4, "the grape named tag is malformed");
  // Nor does a collection go ahead when it cannot tell what is needed.
  Freed freed;
  Error error;
  assert_false(store_collect(store, &(Collection){0}, &freed, &error));
  assert_int_equal(store_graph_count(store), 2);
}

typedef struct {
  Store *store;
  int ticks_left;
} Meddler;

static bool collect_in_tick(void *context, Error *error) {
  Meddler *meddler = context;
  if (--meddler->ticks_left) return true;
  store_delete(meddler->store, TAG);
  collect(meddler->store, (Collection){0});
  return store_flush(meddler->store, error);
}

static bool give_up(void *context, Error *error) {
  (void)context;
  return FAIL(error, STATUS_STOPPED, "enough");
}

// A line of descent through many segments, of which the tag needs the first `tagged` graphs.
static void add_line(Store *store, GraphId length, GraphId tagged) {
  for (GraphId parent = 0; parent < length; parent++) add_block(store, 1, 1, 20000, &parent, 0);
  put_grape(store, TAG, (Span){tagged, 1, 0});
  flush(store);
}

static void verifying_lets_other_work_run(void **state) {
  Store *store = reopen(*state, true);
  add_line(store, 20, 20);
  Verified verified;
  Error error;
  assert_false(store_verify(store, NULL, 0, (Pace){give_up, NULL}, &verified, &error));
  assert_int_equal(error.status, STATUS_STOPPED);
  require_success(store_verify(store, NULL, 0, (Pace){collect_in_tick, &(Meddler){store, 3}}, &verified, &error),
                  error);
  assert_int_equal(verified.graphs, 0);
}

typedef struct {
  Store *store;
  uint64_t written;
} Scribe;

// Several times as many records as a check reads between two ticks.
static bool outwrite_in_tick(void *context, Error *error) {
  Scribe *scribe = context;
  for (int i = 0; i < 3000; i++)
    store_put(scribe->store, (RecordKey){TABLE_JOURNAL, .number = 1, .index = scribe->written++},
              slice_of_string("entry"));
  return scribe->written < 100000 || FAIL(error, STATUS_STOPPED, "it is chasing the writer");
}

static void verifying_ends_beside_a_faster_writer(void **state) {
  Scribe scribe = {reopen(*state, true), 0};
  Verified verified;
  Error error;
  outwrite_in_tick(&scribe, &error);
  flush(scribe.store);
  require_success(store_verify(scribe.store, NULL, 0, (Pace){outwrite_in_tick, &scribe}, &verified, &error), error);
  assert_true(verified.records >= 3000 && scribe.written > verified.records);
}

static int collect_and_compact(Fixture *fixture, int pipe) {
  Store *store = reopen(fixture, true);
  tell(pipe, 1);
  collect(store, (Collection){0});
  flush(store);
  close_store(fixture);
  tell(pipe, 2);
  bool compacted;
  Error error;
  return !store_compact(fixture->directory, &compacted, &error) || !compacted;
}

static void collecting_and_compacting_are_safe_to_kill(void **state) {
  Fixture *fixture = *state;
  add_line(reopen(fixture, true), 300, 100);
  close_store(fixture);
  uint64_t before = file_size(fixture->data), stage;
  for (unsigned round = 0;; round++) {
    int pipe;
    pid_t child = spawn(collect_and_compact, fixture, &pipe);
    require(hear(pipe, &stage));
    if (round >= 8) require(hear(pipe, &stage));
    usleep(round % 8 * 2000);
    if (round < 16) kill(child, SIGKILL);
    while (hear(pipe, &stage)) continue;
    int status = reap(child, pipe);
    assert_verifies(reopen(fixture, true));
    close_store(fixture);
    if (round < 16) continue;
    assert_int_equal(status, 0);
    break;
  }
  assert_int_equal(store_graph_count(reopen(fixture, false)), 100);
  assert_true(file_size(fixture->data) < before * 2 / 5);
}

static void compaction_waits_for_a_store_that_nobody_has_open(void **state) {
  Fixture *fixture = *state;
  add_line(reopen(fixture, true), 2, 2);
  close_store(fixture);
  int pipe;
  uint64_t ready;
  pid_t child = spawn(hold_as_reader, fixture, &pipe);
  require(hear(pipe, &ready));
  bool compacted;
  Error error;
  require_success(store_compact(fixture->directory, &compacted, &error), error);
  assert_false(compacted);
  assert_int_equal(reap(child, pipe), 0);
  require_success(store_compact(fixture->directory, &compacted, &error), error);
  assert_true(compacted);
  assert_verifies(reopen(fixture, true));
}

static bool write_in_tick(void *context, Error *error) {
  add_block(context, 1, 10, 20000, NULL, 0);
  return store_sync(context, true, error);
}

static void a_snapshot_is_a_store(void **state) {
  Fixture *fixture = *state;
  Store *store = reopen(fixture, true);
  add_line(store, 300, 300);
  Error error;
  Snapshot *snapshot = snapshot_new(store, (Pace){write_in_tick, store}, &error);
  require_success(snapshot, error);
  store_delete(store, TAG);
  collect(store, (Collection){0});
  flush(store);

  Buffer file = {0}, piece = {0};
  do {
    require_success(snapshot_read(snapshot, file.size, 1000000, &piece, &error), error);
    buffer_append(&file, piece.data, piece.size);
  } while (piece.size);
  assert_int_equal(file.size, snapshot_size(snapshot));
  snapshot_destroy(snapshot);
  snprintf(fixture->directory, sizeof fixture->directory, "%s", fixture->root);
  snprintf(fixture->data, sizeof fixture->data, "%s/" STORE_DATA_FILE, fixture->root);
  put_file(fixture->data, buffer_slice(&file));
  store = reopen(fixture, true);
  assert_verifies(store);
  collect(store, (Collection){0});
  assert_int_equal(store_graph_count(store), 300);
  buffer_free(&file);
  buffer_free(&piece);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      store_test(a_collection_keeps_exactly_what_is_needed),
      store_test(verifying_names_what_is_missing),
      store_test(verifying_lets_other_work_run),
      store_test(verifying_ends_beside_a_faster_writer),
      store_test(collecting_and_compacting_are_safe_to_kill),
      store_test(compaction_waits_for_a_store_that_nobody_has_open),
      store_test(a_snapshot_is_a_store),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
