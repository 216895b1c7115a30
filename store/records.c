// The tables of records, and reading through the waiting writes.
#include "store/state.h"

#include <assert.h>
#include <inttypes.h>

Write *store_seek_waiting(Store *store, const Key *key) {
  Write *newer = batch_seek(&store->gathering, key), *older = batch_seek(&store->committing, key);
  return !newer || (older && key_order(older->key, newer->key) < 0) ? older : newer;
}

bool store_seek(Store *store, Key *key, const Key *last, Buffer *value, bool *found, Error *error) {
  for (;; key_advance(key)) {
    const Write *write = store_seek_waiting(store, key);
    if (!write || key_order(write->key, key_slice(last)) > 0)
      return database_seek(store->database, key, key_slice(last), value, found, error);
    if (!slice_equal(write->key, key_slice(key))) {
      if (!database_seek(store->database, key, write->key, value, found, error)) return false;
      if (*found && !slice_equal(write->key, key_slice(key))) return true;
      key_set(key, write->key);
    }
    *found = !write->deletes;
    if (*found && value) {
      value->size = 0;
      buffer_append(value, write->value.data, write->value.size);
    }
    if (*found || key_order(key_slice(key), key_slice(last)) == 0) return true;
  }
}

static bool keyed_by_name(Table table) { return table == TABLE_TOKENS || table == TABLE_TAGS || table == TABLE_GRAPHS; }

static bool name_fits(RecordKey record) {
  return !keyed_by_name(record.table) || (record.name && record.name[0] && strlen(record.name) <= STORE_MAX_NAME_BYTES);
}

static Key key_of_record(RecordKey record) {
  assert(record.table < TABLE_COUNT);
  Key key = key_of_space(SPACE_TABLES + record.table);
  if (!keyed_by_name(record.table)) {
    key_add_number(&key, record.number);
    key_add_number(&key, record.index);
  } else if (record.name) {
    size_t length = strnlen(record.name, STORE_MAX_NAME_BYTES + 1);
    memcpy(key.bytes + key.size, record.name, length);
    key.size += length;
  }
  return key;
}

void store_put(Store *store, RecordKey key, Slice value) {
  if (!name_fits(key)) {
    Error error;
    error_set(&error, STATUS_UNAVAILABLE, (Position){0}, "a name in the store must have from 1 to %d bytes",
              STORE_MAX_NAME_BYTES);
    store_doom(store, &error);
    return;
  }
  Key stored = key_of_record(key);
  Buffer copy = {0};
  buffer_append(&copy, value.data, value.size);
  store_write(store, &stored, &copy);
}

void store_give(Store *store, RecordKey key, Buffer *value) {
  Key stored = key_of_record(key);
  store_write(store, &stored, value);
}

void store_delete(Store *store, RecordKey key) {
  Key stored = key_of_record(key);
  if (name_fits(key)) store_write(store, &stored, NULL);
}

void store_delete_range(Store *store, Key key, Key last) {
  Error error;
  for (bool found;; key_advance(&key)) {
    if (!store_seek(store, &key, &last, NULL, &found, &error)) break;
    if (!found) return;
    store_write(store, &key, NULL);
  }
  store_doom(store, &error);
}

void store_delete_run(Store *store, Table table, RunId run) {
  store_delete_range(store, key_of_record((RecordKey){table, NULL, run, 0}),
                     key_of_record((RecordKey){table, NULL, run, UINT64_MAX}));
}

bool store_get(Store *store, RecordKey key, Buffer *value, bool *found, Error *error) {
  Key stored = key_of_record(key), last = stored;
  *found = false;
  value->size = 0;
  if (name_fits(key) && !store_seek(store, &stored, &last, value, found, error)) return false;
  if (!*found) value->size = 0;
  return true;
}

bool store_scan(Store *store, RecordKey from, RecordVisitor visit, void *context, Error *error) {
  Key key = key_of_record(from), last = key_of_space(SPACE_TABLES + from.table + 1);
  for (bool found;;) {
    if (!store_seek(store, &key, &last, &store->value, &found, error)) return false;
    if (!found || key.size == 1) return true;
    RecordKey record = {.table = from.table};
    if (keyed_by_name(from.table)) {
      record.name = (const char *)key.bytes + 1;
    } else {
      record.number = key_number(&key, 0);
      record.index = key_number(&key, 1);
    }
    key_advance(&key); // which also ends the name
    if (!visit(context, record, buffer_slice(&store->value))) return true;
  }
}

static bool find_bundle(void *store, GraphId anchor, uint64_t number, Buffer *out, Error *error) {
  bool found;
  if (!store_get(store, (RecordKey){TABLE_BUNDLES, .number = anchor, .index = number}, out, &found, error))
    return false;
  if (found) return true;
  error_set(error, STATUS_UNAVAILABLE, (Position){0}, "the transitions of space %" PRIu64 " are not in the store",
            anchor);
  error->missing = true;
  return false;
}

BundleSource store_bundle_source(Store *store) { return (BundleSource){find_bundle, store}; }
