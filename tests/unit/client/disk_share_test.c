// What each run is held to have written.
#include "tests/unit/unit.h"

#include "client/system/directory.h"
#include "coordinator/run/limits.h"

static void a_run_gets_no_credit_for_what_gc_frees(void **state) {
  (void)state;
  static const uint8_t megabyte[1 << 20];
  char *directory = directory_temporary(&(Error){0});
  require(directory);
  Store *store = store_open(&(StoreOptions){.directory = directory, .writable = true}, &(Error){0});
  require(store);
  Run busy = {.progress.steps = 1}, idle = {0}, *live[] = {&busy, &idle};
  Runs runs = {.store = store, .live = {.items = live, .count = 2}, .store_bytes = 1 << 30}; // as it was before `gc`
  limits_watch(&runs);

  store_put(store, (RecordKey){TABLE_EVENTS, .number = 1}, (Slice){megabyte, sizeof megabyte});
  busy.progress.steps++;
  limits_watch(&runs);
  assert_true(busy.disk_bytes >= sizeof megabyte && busy.disk_bytes < 4 * sizeof megabyte && idle.disk_bytes == 0);
  store_close(store);
  directory_remove(directory);
  free(directory);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(a_run_gets_no_credit_for_what_gc_frees)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
