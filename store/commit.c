// Durability: one batch gathers writes while a background thread commits the one before.
#include "proto/base/system.h"
#include "store/state.h"

#define BATCH_SECONDS 0.4
enum { LEAST_BATCH_BYTES = 256 << 10, MOST_BATCH_BYTES = 6 << 20 };
// Memory at its peak, in batches: two of twice the size, and LMDB's copy of the one that it commits.
enum { BATCHES_HELD = 6 };

uint64_t store_version(const Store *store) { return store->version; }
uint64_t store_durable_version(const Store *store) { return store->durable_version; }
int store_descriptor(const Store *store) { return store->committer.descriptor; }

static size_t gathered_bytes(const Store *store) { return store->gathering.bytes + store->open_segment.bytes.size; }

uint64_t store_bytes(const Store *store) {
  return store->durable_bytes + store->spilled_bytes + store->committing.bytes + gathered_bytes(store);
}

bool store_check_writable(const Store *store, Error *error) {
  return store->writable ||
         FAIL(error, STATUS_UNAVAILABLE, "the store in %s is open only for reading", store->directory.path);
}

bool store_check_room(const Store *store, uint64_t bytes, Error *error) {
  return !store->max_bytes || store_bytes(store) + bytes <= store->max_bytes ||
         FAIL(error, STATUS_UNAVAILABLE, "the store in %s is full: it has reached its limit of %s (--max-store)",
              store->directory.path, size_text(store->max_bytes).text);
}

uint64_t store_share_memory(Store *store, uint64_t budget) {
  uint64_t bytes = budget / 4 / BATCHES_HELD;
  if (bytes > MOST_BATCH_BYTES) bytes = MOST_BATCH_BYTES;
  store->batch_bytes = bytes > LEAST_BATCH_BYTES ? bytes : LEAST_BATCH_BYTES;
  return bytes * BATCHES_HELD;
}

void store_doom(Store *store, const Error *error) {
  if (!store->failed) store->failure = *error;
  store->failed = true;
}

void store_note_write(Store *store) {
  if (store->version++ == store->committing_version) store->gathering_since = clock_lately();
  Error error;
  if (!store_check_writable(store, &error)) store_doom(store, &error);
}

void store_write(Store *store, const Key *key, Buffer *value) {
  store_note_write(store);
  batch_set(&store->gathering, key, value);
}

static bool commit(void *context, Error *error) {
  Store *store = context;
  return database_commit(store->database, &store->committing, error);
}

static void start_batch(Store *store) {
  store_seal_segment(store);
  store_write_header(store);
  store->committing = store->gathering;
  store->gathering = (Batch){0};
  store->committing_version = store->version;
  store->committing_graph_count = store->header.graph_count;
  errand_start(&store->committer, commit, store);
}

static void finish_batch(Store *store) {
  Error error;
  if (!errand_finish(&store->committer, &error)) {
    store_doom(store, &error);
    return; // reads go on seeing the batch until the failure is reported
  }
  store->durable_version = store->committing_version;
  store->durable_graph_count = store->committing_graph_count;
  batch_clear(&store->committing);
  DatabaseSize size;
  if (database_size(store->database, &size, &error))
    store->durable_bytes = size.bytes;
  else
    store_doom(store, &error);
}

static bool batch_is_due(const Store *store) {
  return store->version > store->committing_version &&
         (store->urgent_version > store->committing_version || gathered_bytes(store) >= store->batch_bytes / 4 ||
          clock_lately() - store->gathering_since >= BATCH_SECONDS);
}

bool store_advance(Store *store, bool flush, Error *error) {
  Errand *committer = &store->committer;
  if (flush) store->urgent_version = store->version;
  if (committer->started && (flush || errand_ended(committer, 0) || gathered_bytes(store) >= 2 * store->batch_bytes))
    finish_batch(store);
  if (!committer->started && !store->failed && batch_is_due(store)) {
    start_batch(store);
    if (flush) finish_batch(store);
  }
  if (store->failed) *error = store->failure;
  return !store->failed;
}

// The counters of ids stay where they are, so that nothing that was lost can be taken for something new.
static bool drop_waiting_writes(Store *store) {
  if (store->committer.started) finish_batch(store);
  batch_clear(&store->gathering);
  batch_clear(&store->committing);
  store_forget_segments(store);
  buffer_free(&store->open_segment.bytes);
  store->open_segment = (Segment){0};
  store->header.graph_count = store->durable_graph_count;
  store->durable_version = store->committing_version = store->version;
  store->failed = false;
  return false;
}

bool store_sync(Store *store, bool urgent, Error *error) {
  if (urgent) store->urgent_version = store->version;
  if (!store_advance(store, false, error)) return drop_waiting_writes(store);
  return store->writable || store_read_header(store, error); // another process may be writing
}

bool store_flush(Store *store, Error *error) { return store_advance(store, true, error) || drop_waiting_writes(store); }
