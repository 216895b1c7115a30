// Opening and closing a store, and its counters.
#include "store/state.h"

#include <inttypes.h>
#include <stdlib.h>

static bool check_scheme(Store *store, uint64_t scheme, Error *error) {
  uint64_t stored = store->header.certificate_scheme;
  if (!stored) store->header.certificate_scheme = scheme;
  return !stored || !scheme || stored == scheme ||
         FAIL(error, STATUS_UNAVAILABLE,
              "the store in %s has certificate scheme %016" PRIx64 ", and this build has scheme %016" PRIx64
              ", so their certificates cannot be compared; use the release that made the store, or a new store",
              store->directory.path, stored, scheme);
}

Store *store_open(const StoreOptions *options, Error *error) {
  Store *store = memory_new(1, sizeof *store);
  store->writable = options->writable;
  store->max_bytes = options->max_bytes;
  store->committer.descriptor = -1;
  store_share_memory(store, UINT64_MAX);
  if (directory_open(&store->directory, options, error) && errand_init(&store->committer, error))
    store->database = database_open(&store->directory, options->writable, error);
  if (!store->database || !store_read_header(store, error) ||
      !check_scheme(store, options->certificate_scheme, error)) {
    store_close(store);
    return NULL;
  }
  store->durable_graph_count = store->header.graph_count;
  return store;
}

void store_close(Store *store) {
  if (!store) return;
  errand_destroy(&store->committer);
  database_close(store->database);
  directory_close(&store->directory);
  batch_clear(&store->gathering);
  batch_clear(&store->committing);
  store_forget_segments(store);
  buffer_free(&store->open_segment.bytes);
  buffer_free(&store->value);
  id_map_free(&store->run_floors);
  free(store);
}

uint64_t store_graph_count(const Store *store) { return store->header.graph_count; }

RunId store_new_run(Store *store) {
  store_note_write(store);
  RunId run = ++store->header.last_run;
  *id_map_insert(&store->run_floors, run) = store->header.next_graph;
  return run;
}

RunId store_last_run(const Store *store) { return store->header.last_run; }
