// What a store accepts as its directory, and how processes share one.
#include "store/disk/database.h"
#include "tests/unit/store/fixture.h"

#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

static void only_a_vacant_directory_becomes_a_store(void **state) {
  Fixture *fixture = *state;
  assert_refused(fixture, false, "there is no store");
  StoreOptions options = options_for(fixture, true);
  options.must_exist = true;
  Error error;
  assert_null(store_open(&options, &error));
  assert_unavailable(&error, "there is no store");
  assert_int_not_equal(access(fixture->directory, F_OK), 0);

  snprintf(fixture->directory, sizeof fixture->directory, "%s", fixture->root);
  char path[400];
  snprintf(path, sizeof path, "%s/lost+found", fixture->root);
  mkdir(path, 0700);
  snprintf(path, sizeof path, "%s/thesis.tex", fixture->root);
  put_file(path, slice_of_string("mine"));
  assert_refused(fixture, true, "thesis.tex");
  unlink(path);
  assert_int_equal(store_graph_count(reopen(fixture, true)), 0);
  put_file(path, slice_of_string("mine"));
  reopen(fixture, true);
}

static void other_files_are_refused_and_left_alone(void **state) {
  Fixture *fixture = *state;
  reopen(fixture, true);
  close_store(fixture);
  put_file(fixture->data, (Slice){0});
  assert_refused(fixture, true, "empty");
  assert_int_equal(file_size(fixture->data), 0);
  uint8_t text[20000];
  memset(text, 'x', sizeof text);
  put_file(fixture->data, (Slice){text, sizeof text});
  assert_refused(fixture, true, "not a Pergola store");

  unlink(fixture->data);
  MDB_env *environment;
  MDB_txn *transaction;
  MDB_dbi tree;
  require(!mdb_env_create(&environment) && !mdb_env_open(environment, fixture->directory, 0, 0600));
  require(!mdb_txn_begin(environment, NULL, 0, &transaction) && !mdb_dbi_open(transaction, NULL, 0, &tree));
  require(!mdb_put(transaction, tree, &(MDB_val){3, text}, &(MDB_val){30, text}, 0) && !mdb_txn_commit(transaction));
  mdb_env_close(environment);
  assert_refused(fixture, true, "not a Pergola store");
}

static void a_newer_format_is_refused(void **state) {
  Fixture *fixture = *state;
  StoreOptions options = options_for(fixture, true);
  Directory directory;
  Error error;
  require_success(directory_open(&directory, &options, &error), error);
  Database *database = database_open(&directory, true, &error);
  require_success(database, error);
  Batch batch = {0};
  Buffer header = {0};
  buffer_print(&header, "pergola store\x7f and whatever follows");
  Key key = key_of_space(SPACE_HEADER);
  batch_set(&batch, &key, &header);
  require_success(database_commit(database, &batch, &error), error);
  batch_clear(&batch);
  database_close(database);
  directory_close(&directory);
  assert_refused(fixture, false, "newer Pergola: it has format version 127");
}

static void certificates_of_another_scheme_are_never_used(void **state) {
  Fixture *fixture = *state;
  GraphId first = add_block(reopen(fixture, true), 1, 5, 3, NULL, 0);
  flush(fixture->store);
  const struct {
    uint64_t scheme;
    bool writable, known;
  } turns[] = {{8, false, false}, {TEST_SCHEME, false, true},  {0, true, true},
               {8, true, false},  {TEST_SCHEME, false, false}, {0, false, false}};
  for (size_t i = 0; i < COUNT_OF(turns); i++) {
    close_store(fixture);
    StoreOptions options = options_for(fixture, turns[i].writable);
    options.certificate_scheme = turns[i].scheme;
    Error error;
    Hash certificate;
    require_success(fixture->store = store_open(&options, &error), error);
    require_success(store_read_certificates(fixture->store, first, 1, &certificate, &error), error);
    assert_true(hash_equal(certificate, turns[i].known ? certificate_of(first) : (Hash){0}));
    assert_true(has_graph(fixture->store, first));
    assert_verifies(fixture->store);
  }
}

static int hold_as_writer(Fixture *fixture, int pipe) {
  uint64_t ignored;
  reopen(fixture, true);
  tell(pipe, 1);
  return hear(pipe, &ignored);
}

static void a_second_writer_is_told_who_holds_the_store(void **state) {
  Fixture *fixture = *state;
  assert_false(store_has_writer(fixture->directory));
  int pipe;
  uint64_t ready;
  pid_t child = spawn(hold_as_writer, fixture, &pipe);
  require(hear(pipe, &ready));
  assert_true(store_has_writer(fixture->directory));
  char text[400];
  snprintf(text, sizeof text, "in use by the test (process %d on ", (int)child);
  assert_refused(fixture, true, text);
  reopen(fixture, false);
  close_store(fixture);

  snprintf(text, sizeof text, "%s/writer", fixture->directory);
  assert_int_equal(unlink(text), 0);
  assert_refused(fixture, true, "in use by another process");

  kill(child, SIGKILL);
  assert_int_equal(reap(child, pipe), 128 + SIGKILL);
  assert_false(store_has_writer(fixture->directory));
  reopen(fixture, true);
  assert_true(store_has_writer(fixture->directory));
  assert_refused(fixture, true, "in use by the test");
  assert_refused(fixture, false, "already open in this process");
}

static bool is_readable(int pipe) { return poll(&(struct pollfd){.fd = pipe, .events = POLLIN}, 1, 0); }

static int keep_asking(Fixture *fixture, int pipe) {
  tell(pipe, 1);
  while (!is_readable(pipe)) store_has_writer(fixture->directory);
  return 0;
}

static void asking_for_the_writer_hinders_none(void **state) {
  int pipe;
  uint64_t ready;
  pid_t child = spawn(keep_asking, *state, &pipe);
  require(hear(pipe, &ready));
  for (int i = 0; i < 200; i++) reopen(*state, true);
  assert_int_equal(reap(child, pipe), 0);
}

enum { STEP_GRAPHS = 50 };

// Writes steps of a block and a record, and tells how many are durable.
static int write_steps(Fixture *fixture, int pipe) {
  Store *store = reopen(fixture, true);
  Error error;
  uint64_t awaited_steps = 0, awaited_version = 0;
  while (!is_readable(pipe)) {
    RunId step = store_new_run(store);
    GraphId first = add_block(store, step, STEP_GRAPHS, step % 8 ? 20 : 2000, NULL, 0);
    put_grape(store, (RecordKey){TABLE_GRAPES, NULL, step, 0}, (Span){first, STEP_GRAPHS, 0});
    if (!awaited_steps) awaited_steps = step, awaited_version = store_version(store);
    require_success(step % 16 ? store_sync(store, true, &error) : store_flush(store, &error), error);
    if (store_durable_version(store) < awaited_version) continue;
    tell(pipe, awaited_steps);
    awaited_steps = 0;
  }
  return 0;
}

// The store must hold whole steps, and at least so many.
static void assert_steps(Store *store, uint64_t least) {
  RunId steps = store_last_run(store);
  assert_true(steps >= least);
  assert_int_equal(store_graph_count(store), steps * STEP_GRAPHS);
  if (!steps) return;
  Hash certificate;
  Error error;
  require_success(store_read_certificates(store, steps * STEP_GRAPHS, 1, &certificate, &error), error);
  assert_true(hash_equal(certificate, certificate_of(steps * STEP_GRAPHS)));
  assert_true(has_graph(store, steps * STEP_GRAPHS));
  Buffer value = {0};
  bool found;
  require_success(store_get(store, (RecordKey){TABLE_GRAPES, NULL, steps, 0}, &value, &found, &error), error);
  assert_true(found);
  buffer_free(&value);
}

static void a_killed_writer_leaves_a_prefix(void **state) {
  uint64_t seed = 1, durable = 0, ready;
  int reader_pipe = -1;
  pid_t reader = 0;
  for (int round = 0; round < 30; round++) {
    if (round == 10) { // from here on LMDB's lock file stays as the killed writers leave it
      reader = spawn(hold_as_reader, *state, &reader_pipe);
      require(hear(reader_pipe, &ready));
    }
    int pipe;
    pid_t child = spawn(write_steps, *state, &pipe);
    if (round > 3) require(hear(pipe, &durable)); // the first are killed while they make the store
    usleep(random_below(&seed, 6000));
    kill(child, SIGKILL);
    while (hear(pipe, &durable)) continue;
    assert_int_equal(reap(child, pipe), 128 + SIGKILL);
    Store *store = reopen(*state, true);
    assert_steps(store, durable);
    store_put(store, (RecordKey){.table = TABLE_RUNS, .number = 1}, (Slice){0});
    flush(store);
    assert_false(has_graph(store, store_graph_count(store) + 1));
    assert_verifies(store);
    close_store(*state);
  }
  assert_int_equal(reap(reader, reader_pipe), 0);
}

static void a_reader_follows_a_writer_past_its_own_map(void **state) {
  Fixture *fixture = *state;
  int pipe;
  uint64_t durable;
  pid_t child = spawn(write_steps, fixture, &pipe);
  require(hear(pipe, &durable));
  Store *store = reopen(fixture, false);
  Error error;
  for (uint64_t limit = store_bytes(store) + (40 << 20); store_bytes(store) < limit;) {
    do require(hear(pipe, &durable));
    while (is_readable(pipe));
    require_success(store_sync(store, false, &error), error);
    assert_steps(store, durable);
  }
  assert_verifies(store);
  kill(child, SIGKILL);
  assert_int_equal(reap(child, pipe), 128 + SIGKILL);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      store_test(only_a_vacant_directory_becomes_a_store),
      store_test(other_files_are_refused_and_left_alone),
      store_test(a_newer_format_is_refused),
      store_test(certificates_of_another_scheme_are_never_used),
      store_test(a_second_writer_is_told_who_holds_the_store),
      store_test(asking_for_the_writer_hinders_none),
      store_test(a_killed_writer_leaves_a_prefix),
      store_test(a_reader_follows_a_writer_past_its_own_map),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
