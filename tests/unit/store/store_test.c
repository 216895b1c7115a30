// Blocks, certificates and records against plain arrays, and how writes become durable.
#include "tests/unit/store/fixture.h"

#include <poll.h>
#include <sys/resource.h>

// Lets the writes so far lie in any of the places that a read has to look in.
static Store *stir(Fixture *fixture, uint64_t *seed) {
  Error error;
  uint32_t choice = random_below(seed, 400);
  if (choice < 8) require_success(store_sync(fixture->store, true, &error), error);
  if (choice < 2) flush(fixture->store);
  return choice == 0 ? reopen(fixture, true) : fixture->store;
}

typedef struct {
  GraphId first;
  uint32_t count;
  Buffer bytes;
} Added;

static void assert_block(Store *store, const Added *added, bool is_last, uint64_t *seed) {
  Block block;
  Error error;
  GraphId id = added->first + random_below(seed, added->count);
  require_success(store_find_block(store, id, &block, &error), error);
  assert_int_equal(block.first, added->first);
  assert_true(slice_equal(block.bytes, buffer_slice(&added->bytes)));
  require_success(store_next_block(store, id, &block, &error), error);
  assert_int_equal(block.first, id == added->first ? id : is_last ? 0 : added->first + added->count);
}

static void blocks_and_certificates_read_back(void **state) {
  enum { BLOCKS = 1500, MOST = 60 };
  Store *store = reopen(*state, true);
  Added *added = memory_new(BLOCKS, sizeof *added);
  Hash *plain = memory_new(BLOCKS * MOST + 1, sizeof *plain), some[3000];
  uint64_t seed = 1;
  Error error;
  GraphId next = 1;
  for (uint32_t i = 0; i < BLOCKS; i++) {
    added[i].count = 1 + random_below(&seed, MOST);
    make_block(&added[i].bytes, added[i].count, random_below(&seed, i % 100 ? 20 : 5000), NULL, 0);
    bool certified = random_below(&seed, 2);
    for (GraphId id = next; certified && id < next + added[i].count; id++) plain[id] = certificate_of(id);
    require_success(store_add_block(store, 1, buffer_slice(&added[i].bytes), certified ? plain + next : NULL,
                                    &added[i].first, &error),
                    error);
    assert_int_equal(added[i].first, next);
    next += added[i].count;
    assert_block(store, &added[i], true, &seed);
    store = stir(*state, &seed);
    uint32_t earlier = random_below(&seed, i + 1);
    assert_block(store, &added[earlier], earlier == i, &seed);

    GraphId first = 1 + random_below(&seed, (uint32_t)next - 1);
    size_t count = random_below(&seed, next - first < COUNT_OF(some) ? (uint32_t)(next - first) + 1 : COUNT_OF(some));
    require_success(store_read_certificates(store, first, count, some, &error), error);
    assert_memory_equal(some, plain + first, count * sizeof *some);
    if (i % 16) continue;
    for (GraphId id = first; id < first + count; id++) plain[id] = i % 32 ? certificate_of(id + i) : (Hash){0};
    require_success(store_write_certificates(store, first, count, plain + first, &error), error);
  }
  assert_int_equal(store_graph_count(store), next - 1);
  assert_false(has_graph(store, 0));
  assert_false(has_graph(store, next));
  assert_verifies(store);
  for (size_t i = 0; i < BLOCKS; i++) buffer_free(&added[i].bytes);
  free(added);
  free(plain);
}

enum { RUNS = 5, INDEXES = 200 };

typedef struct {
  uint32_t sizes[RUNS * INDEXES]; // of each value, plus one; 0 if there is none
  size_t next;                    // where a scan has got to
} Journal;

static Slice value_for(size_t place, uint32_t size, uint8_t *bytes) {
  memset(bytes, (int)(place + size), size);
  return (Slice){bytes, size};
}

static RecordKey journal_key(size_t place) {
  return (RecordKey){TABLE_JOURNAL, NULL, place / INDEXES, place % INDEXES};
}

static bool expect_next(void *context, RecordKey key, Slice value) {
  Journal *journal = context;
  size_t place = key.number * INDEXES + key.index;
  while (journal->next < place) assert_int_equal(journal->sizes[journal->next++], 0);
  assert_int_equal(journal->next++, place);
  assert_int_equal(journal->sizes[place], value.size + 1);
  return true;
}

static void records_read_back(void **state) {
  Store *store = reopen(*state, true);
  store_put(store, (RecordKey){.table = TABLE_TOKENS, .name = "before"}, slice_of_string("x"));
  store_put(store, (RecordKey){.table = TABLE_EVENTS}, slice_of_string("after"));
  Journal journal = {0};
  uint8_t bytes[9000];
  Buffer value = {0};
  uint64_t seed = 2;
  Error error;
  for (int round = 0; round < 10000; round++) {
    size_t place = random_below(&seed, RUNS * INDEXES);
    uint32_t choice = random_below(&seed, 1000), size = random_below(&seed, choice % 10 ? 50 : sizeof bytes);
    if (choice < 500) {
      store_put(store, journal_key(place), value_for(place, size, bytes));
      journal.sizes[place] = size + 1;
    } else if (choice < 700) {
      store_delete(store, journal_key(place));
      journal.sizes[place] = 0;
    } else if (choice < 703) {
      store_delete_run(store, TABLE_JOURNAL, place / INDEXES);
      memset(journal.sizes + place / INDEXES * INDEXES, 0, INDEXES * sizeof *journal.sizes);
    } else if (choice < 708) {
      journal.next = place;
      require_success(store_scan(store, journal_key(place), expect_next, &journal, &error), error);
      while (journal.next < RUNS * INDEXES) assert_int_equal(journal.sizes[journal.next++], 0);
    } else {
      bool found;
      require_success(store_get(store, journal_key(place), &value, &found, &error), error);
      assert_int_equal(found, journal.sizes[place] != 0);
      assert_true(!found || slice_equal(buffer_slice(&value), value_for(place, journal.sizes[place] - 1, bytes)));
    }
    store = stir(*state, &seed);
  }
  buffer_free(&value);
}

static bool list_name(void *context, RecordKey key, Slice value) {
  buffer_printf(context, "%.3s=%zu ", key.name, value.size);
  return key.name[0] != 'y';
}

static void names_are_scanned_in_order(void **state) {
  Store *store = reopen(*state, true);
  char longest[STORE_MAX_NAME_BYTES + 2] = {0};
  memset(longest, 'm', STORE_MAX_NAME_BYTES);
  const char *names[] = {"b", "ab", longest, "z", "a", "y"};
  for (size_t i = 0; i < COUNT_OF(names); i++) {
    store_put(store, (RecordKey){.table = TABLE_TAGS, .name = names[i]}, slice_of_string(names[i]));
    if (i == 2) flush(store);
  }
  Buffer list = {0};
  Error error;
  require_success(store_scan(store, (RecordKey){.table = TABLE_TAGS}, list_name, &list, &error), error);
  require_success(store_scan(store, (RecordKey){.table = TABLE_TAGS, .name = "yy"}, list_name, &list, &error), error);
  assert_string_equal(buffer_string(&list), "a=1 ab=2 b=1 mmm=400 y=1 z=1 ");

  longest[STORE_MAX_NAME_BYTES] = 'm';
  bool found;
  require_success(store_get(store, (RecordKey){.table = TABLE_TAGS, .name = longest}, &list, &found, &error), error);
  assert_false(found);
  store_put(store, (RecordKey){.table = TABLE_TAGS, .name = longest}, (Slice){0});
  assert_false(store_flush(store, &error));
  assert_unavailable(&error, "400 bytes");
  buffer_free(&list);
}

static void writes_become_durable_by_time_or_on_request(void **state) {
  Store *store = reopen(*state, true);
  Error error;
  for (int urgent = 0; urgent < 2; urgent++) {
    add_block(store, store_new_run(store), 1, 1, NULL, 0);
    assert_true(store_durable_version(store) < store_version(store));
    require_success(store_sync(store, urgent, &error), error);
    struct pollfd finished = {.fd = store_descriptor(store), .events = POLLIN};
    if (urgent) assert_int_equal(poll(&finished, 1, 60000), 1);
    while (store_durable_version(store) < store_version(store)) {
      poll(&finished, 1, 20);
      require_success(store_sync(store, false, &error), error);
    }
    assert_int_equal(poll(&finished, 1, 0), 0);
  }
  add_block(store, store_new_run(store), 1, 1, NULL, 0);
  store = reopen(*state, false);
  assert_int_equal(store_graph_count(store), 2);
  assert_int_equal(store_last_run(store), 2);
}

static void the_map_grows_by_itself(void **state) {
  Store *store = reopen(*state, true);
  Error error;
  Buffer small = {0}, huge = {0};
  make_block(&small, 100, 100, NULL, 0);
  make_block(&huge, 1, 1, NULL, 0);
  buffer_zeros(&huge, 40 << 20);
  GraphId first, huge_first;
  require_success(store_add_block(store, 1, buffer_slice(&huge), NULL, &huge_first, &error), error);
  for (int i = 0; i < 2500; i++) {
    require_success(store_add_block(store, 1, buffer_slice(&small), NULL, &first, &error), error);
    require_success(store_sync(store, false, &error), error);
    assert_true(has_graph(store, first / 2 + 1));
  }
  flush(store);
  uint64_t content = huge.size + 2500 * small.size;
  assert_in_range(store_bytes(store), content, content + content / 20);
  Block block;
  require_success(store_find_block(reopen(*state, false), huge_first, &block, &error), error);
  assert_true(slice_equal(block.bytes, buffer_slice(&huge)));
  buffer_free(&small);
  buffer_free(&huge);
}

static void a_store_at_its_limit_refuses_blocks_but_not_records(void **state) {
  Fixture *fixture = *state;
  StoreOptions options = options_for(fixture, true);
  options.max_bytes = 1 << 20;
  Error error;
  require_success(fixture->store = store_open(&options, &error), error);
  Buffer block = {0};
  make_block(&block, 10, 500, NULL, 0);
  GraphId first;
  uint64_t added = 0;
  while (store_add_block(fixture->store, 1, buffer_slice(&block), NULL, &first, &error)) added++;
  assert_unavailable(&error, "--max-store");
  assert_in_range(added * block.size, options.max_bytes * 9 / 10, options.max_bytes);
  store_put(fixture->store, (RecordKey){.table = TABLE_RUNS, .number = 1}, buffer_slice(&block));
  flush(fixture->store);
  assert_int_equal(store_graph_count(reopen(fixture, false)), 10 * added);
  buffer_free(&block);
}

// A limit on the size of files stands in for a full disk. One limit cuts a write short, and the other refuses it.
static void a_failed_batch_is_dropped_and_the_store_goes_on(void **state) {
  Fixture *fixture = *state;
  Store *store = reopen(fixture, true);
  struct rlimit before;
  getrlimit(RLIMIT_FSIZE, &before);
  for (uint64_t spare = 0; spare <= 100000; spare += 100000) {
    GraphId kept = add_block(store, 1, 5, 5, NULL, 0);
    flush(store);
    uint64_t count = store_graph_count(store);
    GraphId lost = add_block(store, 1, 100, 2000, NULL, 0);
    RunId run = store_new_run(store);
    Error error;
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){file_size(fixture->data) + spare, before.rlim_max});
    bool flushed = store_flush(store, &error);
    setrlimit(RLIMIT_FSIZE, &before);
    assert_false(flushed);
    assert_unavailable(&error, "full");

    assert_int_equal(store_durable_version(store), store_version(store));
    require_success(store_sync(store, true, &error), error);
    assert_int_equal(store_graph_count(store), count);
    assert_true(has_graph(store, kept));
    assert_false(has_graph(store, lost));
    assert_int_equal(store_new_run(store), run + 1);
    assert_int_equal(add_block(store, 1, 1, 1, NULL, 0), lost + 100);
    flush(store);
    assert_verifies(store = reopen(fixture, true));
  }
}

static void a_reader_cannot_write(void **state) {
  reopen(*state, true);
  Store *store = reopen(*state, false);
  Error error;
  store_put(store, (RecordKey){.table = TABLE_RUNS, .number = 1}, (Slice){0});
  assert_false(store_flush(store, &error));
  assert_unavailable(&error, "only for reading");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      store_test(blocks_and_certificates_read_back),
      store_test(records_read_back),
      store_test(names_are_scanned_in_order),
      store_test(writes_become_durable_by_time_or_on_request),
      store_test(the_map_grows_by_itself),
      store_test(a_store_at_its_limit_refuses_blocks_but_not_records),
      store_test(a_failed_batch_is_dropped_and_the_store_goes_on),
      store_test(a_reader_cannot_write),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
