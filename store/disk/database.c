#include "store/disk/database.h"

#include "proto/base/hash.h"
#include "store/disk/fault.h"
#include "store/disk/guard.h"

#include <errno.h>
#include <stdlib.h>

enum { CHECKSUM_BYTES = 12, COPY_BYTES = 8 << 20 };

struct Database {
  Directory *directory;
  Environment *environment;
  Guard guard;
};

static const char *name_of(const Database *database) { return database->directory->path; }

static int write_nothing(void *context, Transaction transaction) {
  (void)context, (void)transaction;
  return 0;
}

Database *database_open(Directory *directory, bool writable, Error *error) {
  Database *database = memory_new(1, sizeof *database);
  database->directory = directory;
  if (guard_init(&database->guard, directory, error)) {
    unsigned flags = (writable ? 0 : MDB_RDONLY) | (directory->lockable ? 0 : MDB_NOLOCK);
    int code = environment_open(directory->path, flags, &database->environment);
    // A writer that was killed as it finished a commit has not announced it in the lock file. Until a write transaction
    // mends that, reads see the commit before, and the new writer would give out its ids a second time.
    if (!code && writable) code = environment_write(database->environment, 0, write_nothing, NULL);
    if (!code) return database;
    fault_code(error, directory->path, "open", code);
  }
  database_close(database);
  return NULL;
}

void database_close(Database *database) {
  if (!database) return;
  environment_close(database->environment);
  free(database);
}

// A stored value is a check of its key and size, a check of its key and contents, and the contents. The first lets a
// key be trusted without reading a value of megabytes.

static uint32_t key_check(Slice key, size_t size) { return (uint32_t)(hash64(key) + size); }
static uint64_t value_check(Slice key, Slice contents) { return hash64(key) + hash64(contents); }
static Slice contents_of(MDB_val value) {
  return (Slice){(const uint8_t *)value.mv_data + CHECKSUM_BYTES, value.mv_size - CHECKSUM_BYTES};
}

static bool check_record(const Database *database, MDB_val key, MDB_val value, bool contents_too, Error *error) {
  if (value.mv_size >= CHECKSUM_BYTES) {
    uint32_t first = key_check(lmdb_slice(key), contents_of(value).size);
    uint64_t second = contents_too ? value_check(lmdb_slice(key), contents_of(value)) : 0;
    if (memcmp(value.mv_data, &first, 4) == 0 &&
        (!contents_too || memcmp((const uint8_t *)value.mv_data + 4, &second, 8) == 0))
      return true;
  }
  Buffer name = {0};
  for (size_t i = 0; i < key.mv_size && i < 24; i++) buffer_printf(&name, "%02x", lmdb_slice(key).data[i]);
  fault_damage(error, name_of(database), "the record with key %s fails its checksum", buffer_string(&name));
  buffer_free(&name);
  return false;
}

// A read transaction.
typedef struct {
  Transaction transaction;
  MDB_cursor *cursor;
} Reading;

static bool end_reading(Database *database, Reading *reading, bool done, Error *error) {
  if (reading->cursor) mdb_cursor_close(reading->cursor);
  environment_end_read(database->environment, &reading->transaction);
  return done && guard_check_unwritten(&database->guard, error);
}

// For one key, or for all if it is NULL.
static bool begin_reading(Database *database, const Key *key, Reading *reading, Error *error) {
  Patrol patrol;
  *reading = (Reading){0};
  if (!patrol_start(&patrol, &database->guard, error)) return false;
  int code = environment_begin_read(database->environment, &reading->transaction);
  if (code) return CANNOT(error, name_of(database), "read", code);
  if (!patrol_enter(&patrol, mdb_txn_id(reading->transaction.handle), !key, error) ||
      (key && !patrol_key(&patrol, key_slice(key), true, error)))
    return end_reading(database, reading, false, error);
  code = mdb_cursor_open(reading->transaction.handle, reading->transaction.tree, &reading->cursor);
  return !code || end_reading(database, reading, CANNOT(error, name_of(database), "read", code), error);
}

static bool seek(Database *database, MDB_cursor *cursor, Key *from, Slice last, Buffer *out, bool *found,
                 Error *error) {
  MDB_val key = lmdb_value(key_slice(from)), value;
  int code = mdb_cursor_get(cursor, &key, &value, MDB_SET_RANGE);
  if (code && code != MDB_NOTFOUND) return CANNOT(error, name_of(database), "read", code);
  bool exists = !code;
  *found = exists && key_order(lmdb_slice(key), last) <= 0;
  if (exists && !check_record(database, key, value, *found && out, error)) return false;

  // A record whose key was damaged still stands in its place, so it is one of the two around the gap.
  if (!exists || !slice_equal(lmdb_slice(key), key_slice(from))) {
    MDB_val earlier_key, earlier;
    code = mdb_cursor_get(cursor, &earlier_key, &earlier, exists ? MDB_PREV : MDB_LAST);
    if (code && code != MDB_NOTFOUND) return CANNOT(error, name_of(database), "read", code);
    if (!code && !check_record(database, earlier_key, earlier, false, error)) return false;
  }
  if (*found) key_set(from, lmdb_slice(key));
  if (*found && out) {
    out->size = 0;
    buffer_append(out, contents_of(value).data, contents_of(value).size);
  }
  return true;
}

bool database_seek(Database *database, Key *key, Slice last, Buffer *value, bool *found, Error *error) {
  Reading reading;
  return begin_reading(database, key, &reading, error) &&
         end_reading(database, &reading, seek(database, reading.cursor, key, last, value, found, error), error);
}

typedef struct {
  const Batch *batch;
  Patrol patrol;
  bool splits_by_size; // see make_room
  Error *error;
} Commit;

enum { REPORTED = -1 }; // as a code: the error is filled already

static bool check_pages(Commit *commit, uint64_t previous) {
  Patrol *patrol = &commit->patrol;
  // A deletion can draw any number of other pages into a merge.
  if (!patrol_enter(patrol, previous, commit->batch->deletes, commit->error)) return false;
  for (const Write *write = commit->batch->first[0]; write && !patrol->sound; write = write->next[0])
    if (!patrol_key(patrol, write->key, false, commit->error)) return false;
  return patrol->sound || pages_check_free(&patrol->pages, commit->error);
}

static int apply(Transaction transaction, const Write *write) {
  MDB_val key = lmdb_value(write->key), value = {CHECKSUM_BYTES + write->value.size, NULL};
  int code = write->deletes ? mdb_del(transaction.handle, transaction.tree, &key, NULL)
                            : mdb_put(transaction.handle, transaction.tree, &key, &value, MDB_RESERVE);
  if (code || write->deletes) return code == MDB_NOTFOUND ? 0 : code;
  uint32_t first = key_check(write->key, write->value.size);
  uint64_t second = value_check(write->key, buffer_slice(&write->value));
  uint8_t *out = value.mv_data;
  memcpy(out, &first, 4);
  memcpy(out + 4, &second, 8);
  if (write->value.size) memcpy(out + CHECKSUM_BYTES, write->value.data, write->value.size);
  return 0;
}

// Before 0.9.30, LMDB makes room for a small record by splitting its page in the middle, by count, and fails with
// MDB_PAGE_FULL if one half holds all the large ones. For a record above a sixteenth of a page it splits by size. So
// this puts such a record under the key, and the real one then takes its place.
static int make_room(Transaction transaction, const Write *write) {
  MDB_stat tree;
  int code = mdb_stat(transaction.handle, transaction.tree, &tree);
  if (code || write->deletes) return code;
  MDB_val key = lmdb_value(write->key), value = {tree.ms_psize / 8, NULL};
  code = mdb_put(transaction.handle, transaction.tree, &key, &value, MDB_RESERVE);
  if (!code) memset(value.mv_data, 0, value.mv_size);
  return code;
}

static int write_batch(void *context, Transaction transaction) {
  Commit *commit = context;
  int code = check_pages(commit, mdb_txn_id(transaction.handle) - 1) ? 0 : REPORTED;
  for (const Write *write = commit->batch->first[0]; write && !code; write = write->next[0]) {
    if (commit->splits_by_size) code = make_room(transaction, write);
    if (!code) code = apply(transaction, write);
  }
  return code;
}

bool database_commit(Database *database, const Batch *batch, Error *error) {
  Commit commit = {.batch = batch, .error = error};
  if (!patrol_start(&commit.patrol, &database->guard, error)) return false;
  int code = directory_sync_names(database->directory);
  if (!code) code = environment_write(database->environment, batch->bytes, write_batch, &commit);
  commit.splits_by_size = code == MDB_PAGE_FULL;
  if (commit.splits_by_size) code = environment_write(database->environment, batch->bytes, write_batch, &commit);
  if (code) return code != REPORTED && CANNOT(error, name_of(database), "write", code);
  patrol_committed(&commit.patrol);
  return true;
}

bool database_size(Database *database, DatabaseSize *size, Error *error) {
  Reading reading;
  Key first = key_of_space(SPACE_HEADER);
  if (!begin_reading(database, &first, &reading, error)) return false;
  MDB_stat tree = {0};
  mdb_stat(reading.transaction.handle, reading.transaction.tree, &tree);
  *size = (DatabaseSize){mdb_txn_id(reading.transaction.handle) == 0, transaction_bytes(reading.transaction),
                         tree.ms_entries};
  return end_reading(database, &reading, true, error);
}

bool database_release_free_pages(Database *database, Error *error) {
  Patrol patrol;
  database->guard.sound_stamp = 0;
  return patrol_start(&patrol, &database->guard, error) && pages_release_free(&patrol.pages, error);
}

bool database_check(Database *database, Error *error) {
  Reading reading;
  database->guard.sound_stamp = 0;
  return begin_reading(database, NULL, &reading, error) && end_reading(database, &reading, true, error);
}

// Records that lie in the map of the database being copied.
typedef struct {
  VECTOR(MDB_val) keys, values;
  size_t bytes;
} Load;

static int append_load(void *context, Transaction transaction) {
  Load *load = context;
  int code = 0;
  for (size_t i = 0; i < load->keys.count && !code; i++) {
    MDB_val value = load->values.items[i];
    code = mdb_put(transaction.handle, transaction.tree, &load->keys.items[i], &value, MDB_APPEND);
  }
  return code;
}

static bool copy_records(Database *database, MDB_cursor *cursor, Environment *to, const atomic_bool *stop, Load *load,
                         Error *error) {
  MDB_val key, value;
  int code = mdb_cursor_get(cursor, &key, &value, MDB_FIRST);
  while (!code) {
    load->keys.count = load->values.count = load->bytes = 0;
    for (; !code && load->bytes < COPY_BYTES; code = mdb_cursor_get(cursor, &key, &value, MDB_NEXT)) {
      if (!check_record(database, key, value, true, error)) return false;
      vector_push(&load->keys, key);
      vector_push(&load->values, value);
      load->bytes += key.mv_size + value.mv_size;
    }
    int written = stop && *stop ? ECANCELED : environment_write(to, load->bytes, append_load, load);
    if (written) return CANNOT(error, name_of(database), "copy", written);
  }
  return code == MDB_NOTFOUND || CANNOT(error, name_of(database), "read", code);
}

bool database_copy(Database *database, Environment *to, const atomic_bool *stop, Error *error) {
  Reading reading;
  if (!begin_reading(database, NULL, &reading, error)) return false;
  Load load = {0};
  bool done = copy_records(database, reading.cursor, to, stop, &load, error);
  free(load.keys.items);
  free(load.values.items);
  return end_reading(database, &reading, done, error);
}
