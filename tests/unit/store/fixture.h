// What the store's tests share: a directory for each test, and blocks and records to fill a store with.
#pragma once

#include "store/upkeep.h"
#include "tests/unit/unit.h"

#include <sys/types.h>

enum { TEST_SCHEME = 0x5ca1ab1e };

typedef struct {
  char root[256];      // exists, and is removed after the test
  char directory[300]; // inside it; does not exist at first
  char data[320];      // the data file
  Store *store;        // closed after the test
} Fixture;

int fixture_setup(void **state);
int fixture_teardown(void **state);
#define store_test(test) cmocka_unit_test_setup_teardown(test, fixture_setup, fixture_teardown)

// Fails the test with the error's message.
#define require_success(call, error)                                                                                   \
  do {                                                                                                                 \
    if (!(call)) {                                                                                                     \
      fail_msg("%s: %s", #call, (error).message);                                                                      \
      abort();                                                                                                         \
    }                                                                                                                  \
  } while (0)
void assert_unavailable(const Error *error, const char *words);

StoreOptions options_for(const Fixture *fixture, bool writable);
// Closes the fixture's store, if it is open, without a flush.
void close_store(Fixture *fixture);
Store *reopen(Fixture *fixture, bool writable);
void assert_refused(Fixture *fixture, bool writable, const char *words);
void flush(Store *store);
uint64_t file_size(const char *path);
void put_file(const char *path, Slice bytes);

// Overwrites `out` with a block of graphs of `nodes` nodes, which take two bytes each. `parents` may be NULL.
void make_block(Buffer *out, uint32_t count, uint32_t nodes, const GraphId *parents, GraphId base);
// Adds such a block, with certificate_of for each graph, and the call that it refers to.
GraphId add_block(Store *store, RunId owner, uint32_t count, uint32_t nodes, const GraphId *parents, GraphId base);
Hash certificate_of(GraphId id);
bool has_graph(Store *store, GraphId id);
// Stores a grape of one span.
void put_grape(Store *store, RecordKey key, Span span);
void assert_verifies(Store *store);

// Runs `body` in a child process, which exits with its result. This process must have no store open.
pid_t spawn(int (*body)(Fixture *fixture, int pipe), Fixture *fixture, int *pipe);
// The exit status, or 128 plus the signal.
int reap(pid_t child, int pipe);
void tell(int pipe, uint64_t number);
// False once the other end is closed.
bool hear(int pipe, uint64_t *number);
// A body that tells when it has the store open, and reads its first graph once the pipe is closed.
int hold_as_reader(Fixture *fixture, int pipe);
