// Stores on machines with pages of 16 KiB and 64 KiB.
#include "tests/unit/store/fixture.h"

#include <unistd.h>

static long page_bytes;

long library_sysconf(int name) __asm__("__sysconf");

// LMDB asks this for the size of a new file's pages. The sanitizers ask too, before they are ready.
__attribute__((no_sanitize("address", "thread", "undefined"))) long sysconf(int name) {
  return name == _SC_PAGESIZE && page_bytes ? page_bytes : library_sysconf(name);
}

static void put_zeros(Store *store, uint64_t index, size_t size) {
  static const uint8_t zeros[4096];
  store_put(store, (RecordKey){TABLE_EVENTS, .number = 1, .index = index}, (Slice){zeros, size});
}

static void assert_size(Store *store, uint64_t index, size_t size) {
  Buffer value = {0};
  bool found;
  Error error;
  require_success(store_get(store, (RecordKey){TABLE_EVENTS, .number = 1, .index = index}, &value, &found, &error),
                  error);
  assert_int_equal(value.size, size);
  buffer_free(&value);
}

// A few large records nearly fill a page, many small ones follow, and one more goes in among the large.
static void a_page_of_mixed_records_is_split(void **state) {
  Fixture *fixture = *state;
  for (page_bytes = 16 << 10; page_bytes <= 64 << 10; page_bytes *= 4) {
    size_t scale = page_bytes > 16 << 10 ? 2 : 1; // LMDB's pages have at most 32 KiB
    for (size_t large = 1750 * scale; large < 1900 * scale; large += 25 * scale) {
      Store *store = reopen(fixture, true);
      for (uint64_t index = 1; index <= 40; index++) put_zeros(store, 2 * index, index <= 8 ? large : 1);
      flush(store);
      put_zeros(store, 3, 950 * scale);
      flush(store);
      assert_size(store, 2, large);
      assert_size(store, 3, 950 * scale);
      assert_verifies(store);
      close_store(fixture);
      assert_int_equal(file_size(fixture->data) % (scale << 14), 0);
      unlink(fixture->data);
    }
  }
  page_bytes = 0;
}

int main(void) {
  const struct CMUnitTest tests[] = {store_test(a_page_of_mixed_records_is_split)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
