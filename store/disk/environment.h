// An LMDB environment whose map starts small and grows by itself. Any threads may read while one writes.
// Functions return 0, an errno value, or one of LMDB's codes.
#pragma once

#include "proto/base/bytes.h"

#include <lmdb.h>

typedef struct Environment Environment;

typedef struct {
  MDB_txn *handle;
  MDB_dbi tree;
} Transaction;

static inline MDB_val lmdb_value(Slice bytes) { return (MDB_val){bytes.size, (void *)bytes.data}; }
static inline Slice lmdb_slice(MDB_val value) { return (Slice){value.mv_data, value.mv_size}; }

// `flags` are those of mdb_env_open.
int environment_open(const char *path, unsigned flags, Environment **opened);
// A new, empty environment in one file that no other process knows. Nothing makes its commits durable. Unless `name`
// is given, the file has none, and so it is gone with the process. *file is the caller's to close.
int environment_open_private(const char *directory, const char *name, Environment **opened, int *file);
void environment_close(Environment *environment); // NULL is fine

// The map cannot grow while a reader is open, and pages cannot be reused, so keep it short. One for each thread.
int environment_begin_read(Environment *environment, Transaction *transaction);
void environment_end_read(Environment *environment, Transaction *transaction);

// Runs `work` in a transaction and commits it, unless `work` returns a code. If the map proves too small it is grown
// and `work` runs again; `bytes` is a guess at what it will write. The calling thread must have no reader open.
typedef int (*WriteWork)(void *context, Transaction transaction);
int environment_write(Environment *environment, size_t bytes, WriteWork work, void *context);

// The bytes of the pages that the tree uses.
uint64_t transaction_bytes(Transaction transaction);
