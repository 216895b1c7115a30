// Whatever is done to the data file, each read gives the right answer or fails, and nothing crashes.
#include "proto/base/system.h"
#include "store/disk/key.h"
#include "tests/unit/store/fixture.h"

#include <fcntl.h>
#include <unistd.h>

enum { BLOCKS = 8, BLOCK_GRAPHS = 20, GRAPHS = BLOCKS * BLOCK_GRAPHS };

static RecordKey journal_key(uint64_t place) { return (RecordKey){TABLE_JOURNAL, NULL, 1, 2 * place}; }

// Several commits, so that the file also has free pages with outdated records in them.
static void fill(Fixture *fixture, uint64_t records, Buffer *file) {
  Store *store = reopen(fixture, true);
  for (uint64_t round = 0; round < 4; round++) {
    for (int i = 0; i < BLOCKS / 4; i++) add_block(store, store_new_run(store), BLOCK_GRAPHS, 60, NULL, 0);
    for (uint64_t place = 0; place < records; place += round ? 97 : 1) {
      Hash value = certificate_of(place % 97 ? place : place + 3 - round);
      store_put(store, journal_key(place), (Slice){(const uint8_t *)&value, sizeof value});
    }
    put_grape(store, (RecordKey){.table = TABLE_TAGS, .name = "tag"}, (Span){1, 1 + round, 0});
    flush(store);
  }
  close_store(fixture);
  Error error;
  require_success(file_read(fixture->data, SIZE_MAX, file, &error), error);
}

typedef struct {
  Store *store;
  Error error;
  size_t failures;
  uint64_t scanned;
} Reading;

static bool worked(Reading *reading, bool result) {
  if (!result) assert_unavailable(&reading->error, "damaged");
  reading->failures += !result;
  return result;
}

static void assert_value(uint64_t place, Slice value) {
  Hash expected = certificate_of(place);
  assert_true(slice_equal(value, (Slice){(const uint8_t *)&expected, sizeof expected}));
}

static bool expect_next(void *context, RecordKey key, Slice value) {
  Reading *reading = context;
  assert_int_equal(key.index, 2 * reading->scanned);
  assert_value(reading->scanned++, value);
  return true;
}

static void read_record(Reading *reading, uint64_t place) {
  Buffer value = {0};
  bool found;
  if (worked(reading, store_get(reading->store, journal_key(place), &value, &found, &reading->error))) {
    assert_true(found);
    assert_value(place, buffer_slice(&value));
  }
  buffer_free(&value);
}

static void read_graphs(Reading *reading) {
  Buffer expected = {0};
  make_block(&expected, BLOCK_GRAPHS, 60, NULL, 0);
  for (GraphId id = 1; id <= GRAPHS; id += BLOCK_GRAPHS) {
    Block block;
    if (worked(reading, store_next_block(reading->store, id, &block, &reading->error)))
      assert_true(block.first == id && slice_equal(block.bytes, buffer_slice(&expected)));
  }
  buffer_free(&expected);
  Hash certificates[GRAPHS];
  if (worked(reading, store_read_certificates(reading->store, 1, GRAPHS, certificates, &reading->error)))
    for (GraphId id = 1; id <= GRAPHS; id++) assert_true(hash_equal(certificates[id - 1], certificate_of(id)));
}

// Returns whether any damage was noticed. If none was, the store must be entirely right.
static bool read_everything(Fixture *fixture, uint64_t records, bool then_write) {
  StoreOptions options = options_for(fixture, then_write);
  Reading reading = {0};
  Store *store = reading.store = fixture->store = store_open(&options, &reading.error);
  if (!worked(&reading, store)) return true;
  assert_int_equal(store_graph_count(store), GRAPHS);
  assert_int_equal(store_last_run(store), BLOCKS);
  read_graphs(&reading);
  for (uint64_t place = 0; place < records; place++) read_record(&reading, place);
  if (worked(&reading, store_scan(store, journal_key(0), expect_next, &reading, &reading.error)))
    assert_int_equal(reading.scanned, records);
  size_t failed_reads = reading.failures;
  Verified verified;
  if (worked(&reading, store_verify(store, NULL, 0, (Pace){0}, &verified, &reading.error)))
    assert_int_equal(failed_reads, 0);
  if (then_write) {
    store_delete_run(store, TABLE_JOURNAL, 1);
    put_grape(store, (RecordKey){.table = TABLE_TAGS, .name = "tag"}, (Span){1, 1, 0});
    if (worked(&reading, store_flush(store, &reading.error))) read_graphs(&reading);
  }
  close_store(fixture);
  return reading.failures;
}

// Without the sync that closing a truncated file brings.
static void restore(const Fixture *fixture, Slice bytes) {
  int file = open(fixture->data, O_WRONLY);
  require(file >= 0 && write(file, bytes.data, bytes.size) == (ssize_t)bytes.size);
  require(ftruncate(file, (off_t)bytes.size) == 0);
  close(file);
}

typedef enum { ZEROED, ONES, NOISE, NOISE_AFTER_HEADER, TORN, MISPLACED, COPIED, HARM_COUNT } Harm;

static void harm_page(Buffer *file, size_t number, Harm harm, uint64_t *seed) {
  size_t size = (size_t)getpagesize(), pages = file->size / size;
  uint8_t *page = file->data + number * size;
  if (harm == ZEROED || harm == ONES) memset(page, harm == ONES ? 0xff : 0, size);
  if (harm == TORN) memset(page + size - 512, 0, 512);
  if (harm == NOISE || harm == NOISE_AFTER_HEADER)
    for (size_t i = harm == NOISE ? 0 : 16; i < size; i++) page[i] = (uint8_t)random_below(seed, 256);
  if (harm == MISPLACED) memcpy(page, file->data + (number + 1) % pages * size, size);
  if (harm == COPIED) memmove(page, file->data + random_below(seed, (uint32_t)pages) * size, size);
}

static void every_page_of_a_small_store(void **state) {
  enum { RECORDS = 200 };
  Buffer sound = {0}, file = {0};
  fill(*state, RECORDS, &sound);
  assert_false(read_everything(*state, RECORDS, false));
  size_t pages = sound.size / (size_t)getpagesize(), noticed = 0;
  uint64_t seed = 1;
  for (size_t page = 0; page < pages; page++)
    for (Harm harm = 0; harm < HARM_COUNT; harm++) {
      file.size = 0;
      buffer_append(&file, sound.data, sound.size);
      harm_page(&file, page, harm, &seed);
      restore(*state, buffer_slice(&file));
      noticed += read_everything(*state, RECORDS, harm == NOISE_AFTER_HEADER);
    }
  assert_true(noticed > pages * HARM_COUNT / 4); // the rest are free pages
  buffer_free(&sound);
  buffer_free(&file);
}

static void single_bits(void **state) {
  enum { RECORDS = 120, META_BYTES = 152 };
  Buffer file = {0};
  fill(*state, RECORDS, &file);
  uint32_t size = (uint32_t)getpagesize(), pages = (uint32_t)(file.size / size);
  uint64_t seed = 2;
  size_t noticed = 0;
  for (uint32_t trial = 0; trial < 1200; trial++) {
    // The low bits of each word of the meta pages, and then mostly where the other pages keep their structure.
    bool in_meta = trial < 2 * META_BYTES;
    size_t page = in_meta ? trial / META_BYTES : random_below(&seed, pages), offset = random_below(&seed, size);
    if (trial % 3 == 0) offset %= 24;
    if (trial % 3 == 1) offset = size - 1 - offset % 100;
    size_t bit = 8 * size * page + (in_meta ? trial % META_BYTES / 8 * 64 + trial % 8 : 8 * offset + trial / 3 % 8);
    file.data[bit / 8] ^= (uint8_t)(1U << bit % 8);
    restore(*state, buffer_slice(&file));
    noticed += read_everything(*state, RECORDS, trial % 64 == 0);
    file.data[bit / 8] ^= (uint8_t)(1U << bit % 8);
  }
  assert_true(noticed > 240);
  buffer_free(&file);
}

static uint8_t *find_key(const Buffer *file, uint64_t place) {
  Key key = key_of_number(SPACE_TABLES + TABLE_JOURNAL, 1);
  key_add_number(&key, journal_key(place).index);
  uint8_t *found = NULL;
  for (uint8_t *at = file->data; (at = memmem(at, file->size - (size_t)(at - file->data), key.bytes, key.size)); at++) {
    if (found) return NULL; // there is an outdated copy too, or one in a branch
    found = at;
  }
  return found ? found + key.size : NULL;
}

// Too large to be checked whole when it is opened, so these reads rest on the checks of their own path.
static void a_hidden_record_is_not_absent(void **state) {
  enum { RECORDS = 12000 };
  Fixture *fixture = *state;
  Store *store = reopen(fixture, true);
  for (uint64_t place = 0; place < RECORDS; place++) store_put(store, journal_key(place), (Slice){0});
  flush(store);
  close_store(fixture);
  Buffer file = {0}, value = {0};
  Error error;
  require_success(file_read(fixture->data, SIZE_MAX, &file, &error), error);
  size_t size = (size_t)getpagesize(), tried = 0;
  for (uint64_t place = RECORDS / 2; place < RECORDS / 2 + 120; place++) {
    uint8_t *key_end = find_key(&file, place);
    if (!key_end) continue;
    uint8_t *lower = file.data + (size_t)(key_end - file.data) / size * size + 12;
    // The key a little higher, a little lower, and its page with one node fewer.
    const struct {
      uint8_t *byte;
      int change;
    } harms[] = {{key_end - 1, 1}, {key_end - 1, -1}, {lower, -2}};
    for (size_t i = 0; i < COUNT_OF(harms); i++, tried++) {
      uint8_t before = *harms[i].byte;
      *harms[i].byte = (uint8_t)(before + harms[i].change);
      restore(fixture, buffer_slice(&file));
      *harms[i].byte = before;
      bool found;
      store = reopen(fixture, false);
      assert_false(store_get(store, journal_key(place), &value, &found, &error));
      assert_unavailable(&error, "damaged");
      close_store(fixture);
    }
  }
  assert_true(tried > 300);
  buffer_free(&file);
  buffer_free(&value);
}

static void every_truncation(void **state) {
  Buffer file = {0};
  fill(*state, 50, &file);
  for (size_t size = 0; size < file.size; size += size < 300 ? 100 : 2000) {
    restore(*state, (Slice){file.data, size});
    assert_true(read_everything(*state, 50, size % 3 == 0) || size > file.size / 2); // the end may be free pages
    assert_true(size % 3 == 0 || file_size(((Fixture *)*state)->data) == size);
  }
  buffer_free(&file);
}

static void damage_while_it_is_open(void **state) {
  Fixture *fixture = *state;
  Buffer file = {0};
  fill(fixture, 50, &file);
  for (size_t size = 0; size < file.size / 2; size += file.size / 7) {
    restore(fixture, buffer_slice(&file));
    Reading reading = {.store = reopen(fixture, true)};
    restore(fixture, (Slice){file.data, size});
    read_record(&reading, 1);
    store_new_run(reading.store);
    worked(&reading, store_flush(reading.store, &reading.error));
    assert_int_equal(reading.failures, 2);
    close_store(fixture);
  }
  buffer_free(&file);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      store_test(every_page_of_a_small_store),   store_test(single_bits),
      store_test(a_hidden_record_is_not_absent), store_test(every_truncation),
      store_test(damage_while_it_is_open),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
