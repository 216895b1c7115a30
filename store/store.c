// Opening and closing a store, and its counters.
#include "store/state.h"

#include <stdlib.h>

// Certificates are computed again when they are needed, so those of another scheme are simply dropped, in one batch
// with the header that names the new one.
static bool adopt_scheme(Store *store, Error *error) {
  if (!store->header.certificate_scheme) store->header.certificate_scheme = store->certificate_scheme;
  if (!store->writable || store_has_own_scheme(store)) return true;
  store_delete_range(store, key_of_number(SPACE_CERTIFICATES, 0), key_of_number(SPACE_CERTIFICATES, UINT64_MAX));
  store_note_write(store);
  store->header.certificate_scheme = store->certificate_scheme;
  return store_flush(store, error);
}

Store *store_open(const StoreOptions *options, Error *error) {
  Store *store = memory_new(1, sizeof *store);
  store->writable = options->writable;
  store->certificate_scheme = options->certificate_scheme;
  store->max_bytes = options->max_bytes;
  store->committer.descriptor = -1;
  store_share_memory(store, UINT64_MAX);
  if (directory_open(&store->directory, options, error) && errand_init(&store->committer, error))
    store->database = database_open(&store->directory, options->writable, error);
  bool ok = store->database && store_read_header(store, error);
  store->durable_graph_count = store->header.graph_count;
  if (ok && adopt_scheme(store, error)) return store;
  store_close(store);
  return NULL;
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
  packer_free(&store->packer);
  buffer_free(&store->unpacked);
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
