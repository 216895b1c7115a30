#include "store/disk/database.h"

#include "proto/base/hash.h"
#include "store/disk/fault.h"
#include "store/disk/pages.h"
#include "store/upkeep.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>

enum { SMALL_FILE_READS = 32, COPY_BYTES = 8 << 20 };

struct Database {
  Directory *directory;
  Environment *environment;
  uint64_t first_commit;

  // Checking the pages of one operation costs a few reads, and checking the whole file spares all later checks. So the
  // whole is checked once the parts have cost as much, and then trusted until someone else changes the file.
  _Atomic uint64_t reads;
  _Atomic uint64_t sound_stamp;
};

// What is known about the file as a transaction begins.
typedef struct {
  Pages pages;
  uint64_t stamp;
  bool sound;
} Guard;

static const char *name_of(const Database *database) { return database->directory->path; }

static Pages pages_of(const Database *database) {
  return (Pages){.file = database->directory->data_file, .directory = name_of(database)};
}

static bool read_stamp(const Database *database, uint64_t *stamp, Error *error) {
  struct stat status;
  if (fstat(database->directory->data_file, &status) != 0) return CANNOT(error, name_of(database), "read", errno);
  const int64_t facts[] = {status.st_size, status.st_mtim.tv_sec, status.st_mtim.tv_nsec};
  *stamp = hash64((Slice){(const uint8_t *)facts, sizeof facts});
  return status.st_size > 0 || DAMAGED(error, name_of(database), STORE_DATA_FILE " is empty");
}

// Before a transaction, which reads the meta pages through the map.
static bool guard_start(Database *database, Guard *guard, Error *error) {
  guard->pages = pages_of(database);
  if (!read_stamp(database, &guard->stamp, error)) return false;
  guard->sound = guard->stamp == database->sound_stamp;
  return guard->sound || pages_begin(&guard->pages, NULL, error);
}

// Checks the whole file if that is wanted or due.
static bool guard_review(Database *database, Guard *guard, bool wanted, Error *error) {
  if (guard->sound) return true;
  Pages *pages = &guard->pages;
  const TreeRoot *tree = &pages->meta.main_tree;
  uint64_t cost = tree->branch_pages + tree->leaf_pages + tree->overflow_pages / 8;
  database->reads += pages->reads;
  pages->reads = 0;
  if (!wanted && cost > database->reads + SMALL_FILE_READS && pages->meta.last_page < pages->file_pages) return true;
  guard->sound = pages_check_all(pages, error);
  database->reads = pages->reads = 0;
  database->sound_stamp = guard->sound ? guard->stamp : 0;
  return guard->sound;
}

static bool guard_key(Database *database, Guard *guard, Slice key, bool neighbours, Error *error) {
  return guard->sound ||
         (pages_check_path(&guard->pages, key, neighbours, error) && guard_review(database, guard, false, error));
}

// A reader that cannot register is safe only while nothing is committed.
static bool still_unwritten(Database *database, Error *error) {
  if (database->directory->lockable) return true;
  Pages pages = pages_of(database);
  return pages_begin(&pages, NULL, error) &&
         (pages.meta.commit == database->first_commit ||
          FAIL(error, STATUS_UNAVAILABLE,
               "the store in %s is being written, and reading it then needs write access to "
               "its lock.mdb",
               name_of(database)));
}

static bool begin_read(Database *database, Guard *guard, bool check_all, Transaction *transaction, Error *error) {
  if (!guard_start(database, guard, error)) return false;
  int code = environment_begin_read(database->environment, transaction);
  if (code) return CANNOT(error, name_of(database), "read", code);
  uint64_t commit = mdb_txn_id(transaction->handle);
  if (still_unwritten(database, error) &&
      (guard->sound || (pages_begin(&guard->pages, &commit, error) && guard_review(database, guard, check_all, error))))
    return true;
  environment_end_read(database->environment, transaction);
  return false;
}

Database *database_open(Directory *directory, bool writable, Error *error) {
  Database *database = memory_new(1, sizeof *database);
  database->directory = directory;
  Guard guard;
  Pages pages = pages_of(database);
  if (guard_start(database, &guard, error) && pages_check_commits(&pages, error)) {
    database->first_commit = guard.pages.meta.commit;
    unsigned flags = (writable ? 0 : MDB_RDONLY) | (directory->lockable ? 0 : MDB_NOLOCK);
    int code = environment_open(directory->path, flags, &database->environment);
    if (!code) return database;
    fault_code(error, directory->path, "open", code);
  }
  free(database);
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
  Guard guard;
  Transaction transaction;
  if (!begin_read(database, &guard, false, &transaction, error)) return false;
  bool done = guard_key(database, &guard, key_slice(key), true, error);
  if (done) {
    MDB_cursor *cursor;
    int code = mdb_cursor_open(transaction.handle, transaction.tree, &cursor);
    done =
        code ? CANNOT(error, name_of(database), "read", code) : seek(database, cursor, key, last, value, found, error);
    if (!code) mdb_cursor_close(cursor);
  }
  environment_end_read(database->environment, &transaction);
  return done && still_unwritten(database, error);
}

typedef struct {
  Database *database;
  const Batch *batch;
  Guard guard;
  Error *error;
} Commit;

enum { REPORTED = -1 }; // as a code: the error is filled already

static bool guard_commit(Commit *commit, uint64_t previous) {
  Database *database = commit->database;
  Guard *guard = &commit->guard;
  if (guard->sound) return true;
  // A deletion can draw any number of other pages into a merge.
  if (!pages_begin(&guard->pages, &previous, commit->error) ||
      !guard_review(database, guard, commit->batch->deletes, commit->error) ||
      (!guard->sound && !pages_check_free(&guard->pages, commit->error)))
    return false;
  for (const Write *write = commit->batch->first[0]; write && !guard->sound; write = write->next[0])
    if (!guard_key(database, guard, write->key, false, commit->error)) return false;
  return true;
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

static int write_batch(void *context, Transaction transaction) {
  Commit *commit = context;
  int code = guard_commit(commit, mdb_txn_id(transaction.handle) - 1) ? 0 : REPORTED;
  for (const Write *write = commit->batch->first[0]; write && !code; write = write->next[0])
    code = apply(transaction, write);
  return code;
}

bool database_commit(Database *database, const Batch *batch, Error *error) {
  Commit commit = {.database = database, .batch = batch, .error = error};
  if (!guard_start(database, &commit.guard, error)) return false;
  int code = environment_write(database->environment, batch->bytes, write_batch, &commit);
  if (!code) code = directory_sync_names(database->directory);
  if (code) return code != REPORTED && CANNOT(error, name_of(database), "write", code);
  uint64_t stamp;
  if (commit.guard.sound && read_stamp(database, &stamp, error)) database->sound_stamp = stamp;
  return true;
}

bool database_size(Database *database, DatabaseSize *size, Error *error) {
  Pages pages = pages_of(database);
  if (!pages_begin(&pages, NULL, error)) return false;
  const TreeRoot *tree = &pages.meta.main_tree;
  *size =
      (DatabaseSize){pages.meta.commit, tree->entries,
                     (tree->branch_pages + tree->leaf_pages + tree->overflow_pages) * pages.meta.free_tree.page_size};
  return true;
}

bool database_check(Database *database, Error *error) {
  Guard guard;
  Transaction transaction;
  database->sound_stamp = 0;
  if (!begin_read(database, &guard, true, &transaction, error)) return false;
  environment_end_read(database->environment, &transaction);
  return true;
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
  Guard guard;
  Transaction transaction;
  if (!begin_read(database, &guard, true, &transaction, error)) return false;
  MDB_cursor *cursor;
  Load load = {0};
  int code = mdb_cursor_open(transaction.handle, transaction.tree, &cursor);
  bool done =
      code ? CANNOT(error, name_of(database), "read", code) : copy_records(database, cursor, to, stop, &load, error);
  if (!code) mdb_cursor_close(cursor);
  free(load.keys.items);
  free(load.values.items);
  environment_end_read(database->environment, &transaction);
  return done && still_unwritten(database, error);
}
