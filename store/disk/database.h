// The durable part of a store: checksummed values under ordered keys. Whatever the file holds, a read gives what was
// committed or fails. Any threads may read while one commits, and no transaction outlasts a call.
#pragma once

#include "store/disk/batch.h"
#include "store/disk/directory.h"
#include "store/disk/environment.h"

#include <stdatomic.h>

typedef struct Database Database;

// The directory must outlive it.
Database *database_open(Directory *directory, bool writable, Error *error);
void database_close(Database *database); // NULL is fine

// Moves *key up to the first record at or above it, unless that is above `last`, and overwrites `value`, which may be
// NULL, with the record's.
bool database_seek(Database *database, Key *key, Slice last, Buffer *value, bool *found, Error *error);
// Whole and durable, or not at all.
bool database_commit(Database *database, const Batch *batch, Error *error);

typedef struct {
  bool is_new;    // nothing was ever committed
  uint64_t bytes; // of the pages in use
  uint64_t records;
} DatabaseSize;

bool database_size(Database *database, DatabaseSize *size, Error *error);
// Checks the structure of the whole file.
bool database_check(Database *database, Error *error);
// Gives the free pages' disk space back, without moving any. For a writer that nobody shares the store with.
bool database_release_free_pages(Database *database, Error *error);
// Checks every record of the latest commit, and packs it into an empty environment. It gives up once *stop is set.
bool database_copy(Database *database, Environment *to, const atomic_bool *stop, Error *error);
