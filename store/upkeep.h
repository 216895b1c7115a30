// Looking after a store: freeing, checking and copying. The store may be used in between, during a Pace's ticks.
#pragma once

#include "store/store.h"

// Besides what this says, a collection keeps all that tags and harvested graphs need, and every block added after it
// began. To keep a graph is to keep its ancestors and bases, and the blocks that they lie in.
typedef struct {
  size_t root_count;
  const Span *roots;
  // Blocks of these runs are kept whole or, if `only_these` is set, are the only ones that may go.
  size_t run_count;
  const RunId *runs;
  bool only_these;
  bool dry_run; // count what would be freed, and change nothing
} Collection;

typedef struct {
  uint64_t graphs, bytes;
} Freed;

// Safe to kill: children go before their parents, and a large collection takes several batches. It does not tick, so
// that no root can appear while it works.
bool store_collect(Store *store, const Collection *collection, Freed *freed, Error *error);

// Tells other processes, until this one closes the store, that it is reading the run's results.
void store_mark_reading(Store *store, RunId run);
// Whether another process has said so.
bool store_is_being_read(const Store *store, RunId run);

// Of the file system that the store is on. All zeros if it does not say.
typedef struct {
  uint64_t total;
  uint64_t left; // for this store: with its file's free pages, and without what the waiting writes will take
} DiskRoom;
DiskRoom store_disk_room(const Store *store);

// Gives free pages back to the file system if no other process has the store open, and says whether it could. Safe to
// kill. Call it on a store that this process has closed.
bool store_compact(const char *directory, bool *compacted, Error *error);

typedef struct {
  uint64_t blocks, graphs, records;
  GraphId end; // graphs from this one on were added after the check began
} Verified;

// Checks every checksum and block header, and that all is there that tags and harvested graphs refer to, and the
// grapes of `runs`: graphs, ancestors, bases, calls and schemas. Fails on the first fault, naming it.
bool store_verify(Store *store, const RunId *runs, size_t run_count, Pace pace, Verified *verified, Error *error);

// A consistent copy of a live store's data file, read piece by piece. Written to STORE_DATA_FILE in a new directory,
// it is a store. It must be destroyed before the store is closed.
#define STORE_DATA_FILE "data.mdb"
typedef struct Snapshot Snapshot;

Snapshot *snapshot_new(Store *store, Pace pace, Error *error);
uint64_t snapshot_size(const Snapshot *snapshot);
// Overwrites `out` with up to `size` bytes from `offset`.
bool snapshot_read(Snapshot *snapshot, uint64_t offset, size_t size, Buffer *out, Error *error);
void snapshot_destroy(Snapshot *snapshot);
