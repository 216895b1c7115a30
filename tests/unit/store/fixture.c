#include "tests/unit/store/fixture.h"

#include "proto/rule/codec.h"

#include <ftw.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

int fixture_setup(void **state) {
  Fixture *fixture = *state = memory_new(1, sizeof *fixture);
  const char *temporary = getenv("TMPDIR");
  snprintf(fixture->root, sizeof fixture->root, "%s/pergola-test-XXXXXX", temporary ? temporary : "/tmp");
  if (!mkdtemp(fixture->root)) return -1;
  snprintf(fixture->directory, sizeof fixture->directory, "%s/a/store", fixture->root);
  snprintf(fixture->data, sizeof fixture->data, "%s/" STORE_DATA_FILE, fixture->directory);
  return 0;
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place) {
  (void)status, (void)type, (void)place;
  return remove(path);
}

int fixture_teardown(void **state) {
  Fixture *fixture = *state;
  close_store(fixture);
  int result = nftw(fixture->root, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
  free(fixture);
  return result;
}

void assert_unavailable(const Error *error, const char *words) {
  assert_int_equal(error->status, STATUS_UNAVAILABLE);
  if (!strstr(error->message, words)) fail_msg("\"%s\" is not in \"%s\"", words, error->message);
}

StoreOptions options_for(const Fixture *fixture, bool writable) {
  return (StoreOptions){fixture->directory, writable, .role = "the test", .certificate_scheme = TEST_SCHEME};
}

void close_store(Fixture *fixture) {
  store_close(fixture->store);
  fixture->store = NULL;
}

Store *reopen(Fixture *fixture, bool writable) {
  close_store(fixture);
  StoreOptions options = options_for(fixture, writable);
  Error error;
  require_success(fixture->store = store_open(&options, &error), error);
  return fixture->store;
}

void assert_refused(Fixture *fixture, bool writable, const char *words) {
  StoreOptions options = options_for(fixture, writable);
  Error error;
  assert_null(store_open(&options, &error));
  assert_unavailable(&error, words);
}

void flush(Store *store) {
  Error error;
  require_success(store_flush(store, &error), error);
}

uint64_t file_size(const char *path) {
  struct stat status;
  require(stat(path, &status) == 0);
  return (uint64_t)status.st_size;
}

void put_file(const char *path, Slice bytes) {
  FILE *file = fopen(path, "wb");
  require(file);
  require(!bytes.size || fwrite(bytes.data, bytes.size, 1, file) == 1);
  require(fclose(file) == 0);
}

static CallId encode_call(Buffer *out) {
  call_encode(out, (Call){&(Definition){.kind = DEFINITION_RULE, .name = "nothing"}, NULL});
  return call_id(buffer_slice(out));
}

void make_block(Buffer *out, uint32_t count, uint32_t nodes, const GraphId *parents, GraphId base) {
  out->size = 0;
  CallId call = encode_call(out);
  Kinds *kinds = kinds_new();
  KindId kind = kinds_intern(kinds, NO_LABEL, NULL, 0);
  Patch patch = {.node_count = nodes};
  for (uint32_t i = 0; i < nodes; i++) vector_push(&patch.nodes, (NodeWrite){i, kind});
  BlockWriter *writer = block_writer_new();
  block_writer_start(writer, kinds, base, 0);
  for (uint32_t i = 0; i < count; i++)
    block_writer_add(writer, &patch, &(Derivation){.parent = parents ? parents[i] : 0, .call = call});
  out->size = 0;
  block_writer_finish(writer, out);
  block_writer_destroy(writer);
  patch_free(&patch);
  kinds_destroy(kinds);
}

Hash certificate_of(GraphId id) { return hash128((Slice){(const uint8_t *)&id, sizeof id}); }

GraphId add_block(Store *store, RunId owner, uint32_t count, uint32_t nodes, const GraphId *parents, GraphId base) {
  Buffer bytes = {0};
  CallId call = encode_call(&bytes);
  if (parents) store_put(store, (RecordKey){.table = TABLE_CALLS, .number = call}, buffer_slice(&bytes));
  make_block(&bytes, count, nodes, parents, base);
  GraphId first;
  Error error;
  require_success(store_add_block(store, owner, buffer_slice(&bytes), NULL, &first, &error), error);
  buffer_free(&bytes);
  Hash certificates[BLOCK_MAX_GRAPHS];
  for (uint32_t i = 0; i < count; i++) certificates[i] = certificate_of(first + i);
  require_success(store_write_certificates(store, first, count, certificates, &error), error);
  return first;
}

bool has_graph(Store *store, GraphId id) {
  Block block;
  Error error;
  if (store_find_block(store, id, &block, &error)) return true;
  assert_unavailable(&error, "there is no graph");
  return false;
}

void put_grape(Store *store, RecordKey key, Span span) {
  Element *element = element_new();
  element_add(element, span.first, span.count, span.schema);
  Grape *grape = grape_new(NULL, element);
  Buffer bytes = {0};
  grape_encode(&bytes, grape);
  store_put(store, key, buffer_slice(&bytes));
  buffer_free(&bytes);
  grape_release(grape);
  element_release(element);
}

void assert_verifies(Store *store) {
  Verified verified;
  Error error;
  require_success(store_verify(store, NULL, 0, (Pace){0}, &verified, &error), error);
  assert_int_equal(verified.graphs, store_graph_count(store));
}

pid_t spawn(int (*body)(Fixture *fixture, int pipe), Fixture *fixture, int *pipe) {
  int ends[2];
  require(!fixture->store && socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0);
  fflush(NULL);
  pid_t child = fork();
  require(child >= 0);
  close(ends[child == 0]);
  *pipe = ends[child != 0];
  if (child) return child;
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  setenv("CMOCKA_TEST_ABORT", "1", 1); // or a failed assertion would go on to the next test, in both processes
  _exit(body(fixture, *pipe));
}

int reap(pid_t child, int pipe) {
  int status;
  close(pipe);
  require(waitpid(child, &status, 0) == child);
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

void tell(int pipe, uint64_t number) { require(write(pipe, &number, sizeof number) == sizeof number); }

bool hear(int pipe, uint64_t *number) { return recv(pipe, number, sizeof *number, MSG_WAITALL) == sizeof *number; }

int hold_as_reader(Fixture *fixture, int pipe) {
  uint64_t ignored;
  Store *store = reopen(fixture, false);
  tell(pipe, 1);
  hear(pipe, &ignored);
  return !has_graph(store, 1);
}
