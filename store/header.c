// The header record: what makes an LMDB file a Pergola store, and the counters.
#include "store/state.h"

#include <inttypes.h>
#include <stdio.h>

#define MAGIC "pergola store"
// Each version holds all that the one before could, so an older store needs only the new number, with its next batch.
enum { FORMAT_VERSION = 2 };

static bool decode(Store *store, Slice bytes, Error *error) {
  const char *directory = store->directory.path;
  Cursor in = cursor_over(bytes);
  if (!slice_equal(cursor_take(&in, strlen(MAGIC)), slice_of_string(MAGIC)))
    return FAIL(error, STATUS_UNAVAILABLE, "%s is not a Pergola store: its data belongs to another program", directory);
  uint64_t format = cursor_varint(&in);
  if (format > FORMAT_VERSION)
    return FAIL(error, STATUS_UNAVAILABLE,
                "the store in %s was made by a newer Pergola: it has format version %" PRIu64
                ", and this release reads "
                "up to version %d",
                directory, format, FORMAT_VERSION);
  Header header;
  header.certificate_scheme = cursor_fixed64(&in);
  header.next_graph = cursor_varint(&in);
  header.graph_count = cursor_varint(&in);
  header.last_run = cursor_varint(&in);
  if (!cursor_finished(&in) || format == 0 || header.graph_count >= header.next_graph)
    return DAMAGED(error, directory, "its header is malformed");
  store->header = header;
  return true;
}

bool store_read_header(Store *store, Error *error) {
  DatabaseSize size;
  if (!database_size(store->database, &size, error)) return false;
  store->durable_bytes = size.bytes;
  if (size.is_new) { // the header comes with the first batch
    store->header = (Header){.next_graph = 1};
    return true;
  }
  Key key = key_of_space(SPACE_HEADER), last = key;
  bool found;
  if (database_seek(store->database, &key, key_slice(&last), &store->value, &found, error))
    return decode(store, found ? buffer_slice(&store->value) : (Slice){0}, error);
  // Another program's LMDB file fails the same checks as a damaged store.
  if (!store->header.next_graph) {
    size_t length = strlen(error->message);
    snprintf(error->message + length, sizeof error->message - length, " (or it is not a Pergola store)");
  }
  return false;
}

void store_write_header(Store *store) {
  Buffer out = {0};
  buffer_print(&out, MAGIC);
  buffer_varint(&out, FORMAT_VERSION);
  buffer_fixed64(&out, store->header.certificate_scheme);
  buffer_varint(&out, store->header.next_graph);
  buffer_varint(&out, store->header.graph_count);
  buffer_varint(&out, store->header.last_run);
  Key key = key_of_space(SPACE_HEADER);
  batch_set(&store->gathering, &key, &out);
}
