// The index against a plain set, in memory and spilled.
#include "store/index.h"
#include "tests/unit/store/fixture.h"

#include <dirent.h>
#include <pthread.h>
#include <sys/resource.h>

typedef Hash (*Spread)(uint64_t number);

// An index of the certificates of numbers below a bound, beside a plain stack of those numbers.
typedef struct {
  Index *index;
  Spread spread;
  uint8_t *present;
  VECTOR(uint32_t) added;
  VECTOR(size_t) level_starts;
} Pair;

typedef struct {
  Index *index;
  unsigned shelf;
} Turn;

static void *add_shelf(void *argument) {
  const Turn *turn = argument;
  index_add_shelf(turn->index, turn->shelf);
  return NULL;
}

enum { MOST_SHELVES = 3 };

// In two lots, with a thread for each shelf but the first.
static bool index_add_numbered(Index *index, Slice certificates, uint8_t *fresh, Ordinal *firsts, Error *error) {
  size_t half = certificates.size / sizeof(Hash) / 16 * 8, bytes = half * sizeof(Hash);
  Lot lots[] = {
      {{certificates.data, bytes}, fresh, firsts},
      {{certificates.data + bytes, certificates.size - bytes}, fresh + half / 8, firsts ? firsts + half : NULL}};
  if (!index_begin(index, lots, COUNT_OF(lots), error)) return false;
  pthread_t threads[MOST_SHELVES];
  Turn turns[MOST_SHELVES];
  unsigned shelves = index_shelves(index);
  for (unsigned i = 1; i < shelves; i++) {
    turns[i] = (Turn){index, i};
    require(pthread_create(&threads[i], NULL, add_shelf, &turns[i]) == 0);
  }
  index_add_shelf(index, 0);
  for (unsigned i = 1; i < shelves; i++) pthread_join(threads[i], NULL);
  return index_end(index, error);
}

static bool index_add(Index *index, Slice certificates, uint8_t *fresh, Error *error) {
  return index_add_numbered(index, certificates, fresh, NULL, error);
}

static Pair pair_new(Store *store, IndexBudget *budget, Spread spread, uint32_t bound, unsigned shelves) {
  return (Pair){index_new(store, budget, shelves), spread, .present = memory_new(bound, 1)};
}

static void pair_free(Pair *pair) {
  index_destroy(pair->index);
  free(pair->present);
  free(pair->added.items);
  free(pair->level_starts.items);
}

static void push(Pair *pair) {
  index_push(pair->index);
  vector_push(&pair->level_starts, pair->added.count);
}

static void truncate_to(Pair *pair, size_t levels) {
  index_truncate(pair->index, levels);
  if (levels >= pair->level_starts.count) return;
  while (pair->added.count > pair->level_starts.items[levels])
    pair->present[pair->added.items[--pair->added.count]] = 0;
  pair->level_starts.count = levels;
}

static void add_random(Pair *pair, size_t count, uint32_t bound, uint64_t *seed) {
  Buffer certificates = {0};
  buffer_byte(&certificates, 0); // so that they are not aligned
  uint8_t *expected = memory_new(count / 8 + 1, 1), *fresh = memory_new(count / 8 + 1, 1);
  for (size_t i = 0; i < count; i++) {
    uint32_t number = random_below(seed, bound);
    Hash certificate = pair->spread(number);
    buffer_append(&certificates, &certificate, sizeof certificate);
    if (pair->present[number]) continue;
    pair->present[number] = 1;
    vector_push(&pair->added, number);
    bit_set(expected, i);
  }
  Error error;
  require_success(index_add(pair->index, (Slice){certificates.data + 1, certificates.size - 1}, fresh, &error), error);
  require(memcmp(fresh, expected, count / 8 + 1) == 0);
  free(expected);
  free(fresh);
  buffer_free(&certificates);
}

// Returns the most that the store grew by.
static uint64_t exercise(Store *store, uint64_t limit, Spread spread, uint32_t bound, unsigned shelves, uint64_t seed) {
  IndexBudget budget = {limit, 0};
  Pair pair = pair_new(store, &budget, spread, bound, shelves);
  uint64_t before = store_bytes(store), most = before;
  for (size_t probes = 0; probes < 3 * (size_t)bound;) {
    uint32_t choice = random_below(&seed, 100), levels = (uint32_t)pair.level_starts.count;
    if (choice < 10) truncate_to(&pair, levels - random_below(&seed, levels < 3 ? levels + 1 : 4));
    if (choice == 10 && probes > 2 * (size_t)bound) truncate_to(&pair, random_below(&seed, levels + 1));
    if (choice < 60 || !pair.level_starts.count) push(&pair);
    size_t count = random_below(&seed, choice % 10 ? bound / 200 : bound / 10);
    add_random(&pair, count, bound, &seed);
    probes += count;
    assert_in_range(budget.used, 1, limit > shelves * (256 << 10) ? limit : shelves * (256 << 10));
    if (store_bytes(store) > most) most = store_bytes(store);
  }
  pair_free(&pair);
  assert_int_equal(budget.used, 0);
  assert_int_equal(store_bytes(store), before);
  return most - before;
}

// Returns whether it spilled.
static bool number_at_random(Store *store, uint64_t limit, unsigned shelves, uint64_t seed) {
  enum { BOUND = 60000, MOST_BATCH = 5000 };
  IndexBudget budget = {limit, 0};
  Index *index = index_new_numbering(store, &budget, shelves);
  uint32_t *numbers = memory_new(BOUND, sizeof *numbers), count = 0; // from 1
  uint64_t before = store_bytes(store);
  for (unsigned batch = 0; batch < 100; batch++) {
    uint32_t size = random_below(&seed, batch % 2 ? 40 : MOST_BATCH), offered[MOST_BATCH];
    Hash certificates[MOST_BATCH];
    Ordinal firsts[MOST_BATCH];
    uint8_t fresh[MOST_BATCH / 8] = {0};
    for (uint32_t i = 0; i < size; i++) certificates[i] = certificate_of(offered[i] = random_below(&seed, BOUND));
    require(index_add_numbered(index, (Slice){(const uint8_t *)certificates, size * sizeof(Hash)}, fresh, firsts,
                               &(Error){0}));
    for (uint32_t i = 0; i < size; i++) {
      assert_int_equal(bit_get(fresh, i), !numbers[offered[i]]);
      if (!numbers[offered[i]]) numbers[offered[i]] = ++count;
      assert_int_equal(index_number(index, firsts[i]), numbers[offered[i]] - 1);
    }
  }
  bool has_spilled = store_bytes(store) > before;
  index_destroy(index);
  assert_int_equal(budget.used, 0);
  free(numbers);
  return has_spilled;
}

static void certificates_are_numbered_as_they_first_come(void **state) {
  Store *store = reopen(*state, true);
  assert_false(number_at_random(store, 1 << 30, MOST_SHELVES, 1));
  assert_true(number_at_random(store, 1, 1, 2));
  assert_true(number_at_random(store, 1, MOST_SHELVES, 3));
}

static void in_memory(void **state) {
  assert_int_equal(exercise(reopen(*state, true), 1 << 30, certificate_of, 600000, MOST_SHELVES, 1), 0);
}

static void spilled(void **state) {
  Store *store = reopen(*state, true);
  assert_true(exercise(store, 0, certificate_of, 100000, 1, 2) > 0);
  assert_true(exercise(store, 1 << 20, certificate_of, 200000, 2, 3) > 0);
  assert_true(exercise(store, 12 << 20, certificate_of, 700000, MOST_SHELVES, 4) > 0);
}

static Hash count_in_low(uint64_t number) { return (Hash){number, 0}; }
static Hash count_in_top(uint64_t number) { return (Hash){7, number << 40}; }
// The index orders by a mix of both halves. These agree in that mix, fifty at a time.
static Hash ties(uint64_t number) { return (Hash){number, number * 0x9e3779b97f4a7c15U ^ number / 50}; }

static void certificates_need_not_be_random(void **state) {
  Store *store = reopen(*state, true);
  const Spread spreads[] = {count_in_low, count_in_top, ties};
  for (unsigned i = 0; i < COUNT_OF(spreads); i++) assert_true(exercise(store, 0, spreads[i], 60000, 1 + i, 5 + i) > 0);
}

static void many_levels(void **state) {
  enum { LEVELS = 200000 };
  IndexBudget budget = {1 << 20, 0};
  Pair pair = pair_new(reopen(*state, true), &budget, certificate_of, LEVELS, 1);
  uint64_t seed = 9;
  for (size_t keep = LEVELS / 2; keep > LEVELS / 8; keep /= 2) {
    while (pair.level_starts.count < LEVELS) {
      push(&pair);
      if (pair.level_starts.count % 8 == 0) add_random(&pair, 3, LEVELS, &seed);
    }
    truncate_to(&pair, keep);
  }
  add_random(&pair, LEVELS, LEVELS, &seed);
  pair_free(&pair);
}

static void an_index_that_spilled_grows_once_memory_is_free(void **state) {
  enum { BOUND = 500000 };
  Store *store = reopen(*state, true);
  IndexBudget budget = {24 << 20, 24 << 20};
  Pair pair = pair_new(store, &budget, certificate_of, BOUND, 1);
  uint64_t seed = 10;
  push(&pair);
  add_random(&pair, 50000, BOUND, &seed);
  assert_true(store_bytes(store) > 0);
  budget.used -= 16 << 20;
  for (int i = 0; i < 20; i++) add_random(&pair, 50000, BOUND, &seed);
  assert_true(budget.used > 11 << 20);
  pair_free(&pair);
}

static size_t count_files(const char *directory) {
  DIR *listing = opendir(directory);
  require(listing);
  size_t count = 0;
  while (readdir(listing)) count++;
  closedir(listing);
  return count;
}

static void spilling_keeps_to_the_limit_and_leaves_no_file(void **state) {
  Fixture *fixture = *state;
  StoreOptions options = options_for(fixture, true);
  options.max_bytes = 1 << 20;
  Error error;
  require_success(fixture->store = store_open(&options, &error), error);
  size_t files = count_files(fixture->directory);
  IndexBudget budget = {0};
  Index *index = index_new(fixture->store, &budget, 1);
  index_push(index);
  Hash certificate = certificate_of(0);
  uint64_t added = 0;
  while (index_add(index, (Slice){(const uint8_t *)&certificate, sizeof certificate}, &(uint8_t){0}, &error)) {
    certificate = certificate_of(++added);
    require(added < 1 << 20);
  }
  assert_unavailable(&error, "--max-store");
  assert_int_equal(count_files(fixture->directory), files);
  index_destroy(index);
}

// A limit on the size of files stands in for a full disk.
static void a_shelf_that_cannot_spill_fails_the_batch(void **state) {
  enum { COUNT = 100000 };
  Store *store = reopen(*state, true);
  uint64_t bytes = store_bytes(store);
  Hash *certificates = memory_new(COUNT, sizeof(Hash));
  uint8_t fresh[COUNT / 8] = {0};
  for (size_t i = 0; i < COUNT; i++) certificates[i] = certificate_of(i);
  struct rlimit before;
  getrlimit(RLIMIT_FSIZE, &before);
  // In the first run, and in a merge.
  for (rlim_t limit = 50000; limit <= 400000; limit *= 8) {
    IndexBudget budget = {0};
    Index *index = index_new(store, &budget, MOST_SHELVES);
    index_push(index);
    Error error;
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){limit, before.rlim_max});
    bool added = index_add(index, (Slice){(const uint8_t *)certificates, COUNT * sizeof(Hash)}, fresh, &error);
    setrlimit(RLIMIT_FSIZE, &before);
    require(!added);
    assert_unavailable(&error, "full");
    index_destroy(index);
    assert_int_equal(budget.used, 0);
    assert_int_equal(store_bytes(store), bytes);
  }
  free(certificates);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      store_test(in_memory),
      store_test(spilled),
      store_test(certificates_need_not_be_random),
      store_test(many_levels),
      store_test(certificates_are_numbered_as_they_first_come),
      store_test(an_index_that_spilled_grows_once_memory_is_free),
      store_test(spilling_keeps_to_the_limit_and_leaves_no_file),
      store_test(a_shelf_that_cannot_spill_fails_the_batch),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
