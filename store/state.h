// The inside of a store, for the files of this folder alone.
#pragma once

#include "proto/base/hash.h"
#include "store/disk/database.h"
#include "store/disk/errand.h"
#include "store/disk/fault.h"
#include "store/segment.h"

// What the header record holds. Every batch rewrites it.
typedef struct {
  uint64_t certificate_scheme;
  GraphId next_graph;
  uint64_t graph_count;
  RunId last_run;
} Header;

enum { CACHED_SEGMENTS = 16 };

struct Store {
  Directory directory;
  Database *database;
  bool writable;
  uint64_t certificate_scheme; // this process's
  uint64_t max_bytes;
  uint64_t durable_bytes, spilled_bytes;
  Header header;

  // A read looks at these in order, and then at the database.
  Segment open_segment; // the newest blocks; it joins `gathering` when it is full or a commit starts
  Batch gathering;
  Batch committing; // the committer only reads it

  Errand committer;
  uint64_t version, committing_version, durable_version;
  uint64_t urgent_version; // someone waits for it
  uint64_t committing_graph_count, durable_graph_count;
  double gathering_since;
  size_t batch_bytes; // a batch of a quarter of this is due, and one of twice this is waited for
  bool failed;        // and store_sync has yet to say so
  Error failure;

  Segment cache[CACHED_SEGMENTS]; // the most recently used first
  IdMap run_floors; // for each run made since the store was opened, an id that none of its graphs is below
  Packer packer;
  Buffer unpacked; // the block that was read last
  Buffer value;    // scratch space
};

static inline bool store_has_own_scheme(const Store *store) {
  return !store->certificate_scheme || store->certificate_scheme == store->header.certificate_scheme;
}

// header.c

bool store_read_header(Store *store, Error *error);
void store_write_header(Store *store);

// commit.c

// Raises the version for a write that is about to be made.
void store_note_write(Store *store);
// Takes over the value's memory. NULL deletes.
void store_write(Store *store, const Key *key, Buffer *value);
// Dooms the writes that wait, for a call that has no way to fail: the next store_sync does.
void store_doom(Store *store, const Error *error);
// As store_sync and store_flush, but a failure is left for the next of those to report too: their caller must learn
// that writes were lost.
bool store_advance(Store *store, bool flush, Error *error);
// Fits the waiting writes to a memory budget, and returns the part of it that they may take.
uint64_t store_share_memory(Store *store, uint64_t budget);
bool store_check_writable(const Store *store, Error *error);

// records.c

// As database_seek, with the waiting writes.
bool store_seek(Store *store, Key *key, const Key *last, Buffer *value, bool *found, Error *error);
// Deletes the keys from `key` to `last`, or dooms the writes that wait.
void store_delete_range(Store *store, Key key, Key last);
// The write that waits for the least key at or above this one, or NULL.
Write *store_seek_waiting(Store *store, const Key *key);

// blocks.c

// Moves the open segment, if it has blocks, into the batch.
void store_seal_segment(Store *store);
// Makes a packed block plain, until the next call.
bool store_unpack(Store *store, Block *block, Error *error);
void store_forget_segments(Store *store);
// Overwrites *segment with the first sealed one that ends above `id`. It has no blocks if there is none.
bool store_read_segment(Store *store, GraphId id, Segment *segment, Error *error);
// Replaces the segment that ended at `end`, and takes over the memory of the new one, which may have no blocks.
void store_replace_segment(Store *store, GraphId end, Segment *segment);
