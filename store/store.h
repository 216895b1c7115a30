// The store: blocks of graphs, their certificates, and records, in one LMDB directory. docs/store.md gives the format.
//
// A store is used by one thread. Writes gather in memory, where reads see them at once, and a background thread makes
// them durable in batches, so after a crash the store holds a prefix of the writes. A batch never ends between two
// writes unless store_sync, store_flush or a Pace's tick came between them. Failures are STATUS_UNAVAILABLE, and
// damage is always a failure, never a wrong answer.
#pragma once

#include "proto/graph/bundle.h"

typedef struct Store Store;
typedef uint64_t RunId; // from 1

typedef struct {
  const char *directory;
  bool writable;    // else it must exist already, and may have a writer in another process
  bool must_exist;  // for a writer
  const char *role; // how a writer is named to a second one, such as "pergola coordinator"
  // Certificates of another scheme read as not yet computed, and a writer drops them. 0 accepts any.
  uint64_t certificate_scheme;
  uint64_t max_bytes; // 0 for no limit
} StoreOptions;

// Takes a time that does not grow with the store. A second writer is refused at once, and told who holds it. A
// process can have a store open only once. A reader's counts are those of its latest store_sync.
Store *store_open(const StoreOptions *options, Error *error);
// Drops what is not yet durable: flush first.
void store_close(Store *store);
// Whether some process, this one included, has the store in this directory open for writing.
bool store_has_writer(const char *directory);
// Bytes in use, waiting writes included, and the number of graphs.
uint64_t store_bytes(const Store *store);
uint64_t store_graph_count(const Store *store);
// The id that the next graph will get.
GraphId store_next_graph(const Store *store);
// Fails if so many more bytes would pass `max_bytes`.
bool store_check_room(const Store *store, uint64_t bytes, Error *error);

// Durability. Each write raises the store's version.

uint64_t store_version(const Store *store);
uint64_t store_durable_version(const Store *store);
// Call this often. It takes note of a finished batch, and starts the next if `urgent`, or if the waiting writes are
// old (under a second) or large; it blocks only when too much is waiting. If a batch failed, it fails once: all writes
// that were not durable are then gone, and the durable version passes over them, but the store can be used again, and
// no id is reused.
bool store_sync(Store *store, bool urgent, Error *error);
// Readable while a finished batch waits for store_sync.
int store_descriptor(const Store *store);
// Blocks until all is durable. It fails as store_sync does.
bool store_flush(Store *store, Error *error);

// Graphs.

// Copies a packed block whose header is sound and numbers its graphs from *first. `certificates` holds one for each
// graph, or is NULL. Fails, losing nothing, if the store would pass `max_bytes`.
bool store_add_block(Store *store, RunId owner, Slice block, const Hash *certificates, GraphId *first, Error *error);
// The block that holds a graph, as it was added or plain. Its bytes hold until the next call on the store.
bool store_find_packed(Store *store, GraphId id, Block *block, Error *error);
bool store_find_block(Store *store, GraphId id, Block *block, Error *error);
// The first plain block whose first graph is at or above `id`; block->first is 0 if there is none.
bool store_next_block(Store *store, GraphId id, Block *block, Error *error);
BlockSource store_block_source(Store *store);
// The run that made a graph, or 0 if the graph is gone.
bool store_maker_of(Store *store, GraphId graph, RunId *maker, Error *error);

// For graphs [first, first + count), which may lie in several blocks. One not yet computed reads as all zeros.
bool store_read_certificates(Store *store, GraphId first, size_t count, Hash *certificates, Error *error);
bool store_write_certificates(Store *store, GraphId first, size_t count, const Hash *certificates, Error *error);

// Records. The numbers are stored: add new tables at the end.

typedef enum {
  TABLE_RUNS,        // run: its state, as the coordinator encodes it
  TABLE_SUBMISSIONS, // run: its "submit" message
  TABLE_TOKENS,      // name: the run that a submission's token made, as a varint
  TABLE_JOURNAL,     // run and index: one finished operation
  TABLE_EVENTS,      // run and index: what the run reported, as JSON
  TABLE_GRAPES,      // run and index: a grape that an event refers to, by grape_encode
  TABLE_TAGS,        // name: a grape, by grape_encode
  TABLE_GRAPHS,      // name: a grape of one graph, kept by `harvest`
  TABLE_CALLS,       // CallId: by call_encode
  TABLE_SCHEMAS,     // SchemaId: by tests_encode
  TABLE_BUNDLES,     // a space's anchor, and an index: a bundle of its transitions. They are freed with the anchor
  TABLE_COUNT
} Table;

enum { STORE_MAX_NAME_BYTES = 400 };

// A name of 1 to STORE_MAX_NAME_BYTES bytes, or else the two numbers; those that a table does not use are 0.
typedef struct {
  Table table;
  const char *name;
  uint64_t number, index;
} RecordKey;

// These copy the value. They are not held to `max_bytes`, so that a full store can still record why a run stopped.
// If one of them cannot be done, the next store_sync fails.
void store_put(Store *store, RecordKey key, Slice value);
// As store_put, but it takes over the value's memory. The key has no name.
void store_give(Store *store, RecordKey key, Buffer *value);
void store_delete(Store *store, RecordKey key);
// Deletes a run's records from a table that is keyed by run and index.
void store_delete_run(Store *store, Table table, RunId run);
// Overwrites `value`.
bool store_get(Store *store, RecordKey key, Buffer *value, bool *found, Error *error);
// Visits the records of from.table in the order of their keys, starting at `from`, until the visitor returns false.
// The visitor must not call the store.
typedef bool (*RecordVisitor)(void *context, RecordKey key, Slice value);
bool store_scan(Store *store, RecordKey from, RecordVisitor visit, void *context, Error *error);

// The bundles of proto/graph/bundle.h.
BundleSource store_bundle_source(Store *store);

// A run id that this store has never given out, and the greatest that it has (or 0).
RunId store_new_run(Store *store);
RunId store_last_run(const Store *store);
