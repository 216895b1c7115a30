// Sorted runs of entries, packed into the values of an LMDB file of their own. The file lies in the store's directory
// but has no name there, so it costs no sync and is gone with the index, however the process ends.
#pragma once

#include "store/index/levels.h"
#include "store/store.h"

typedef struct Spill Spill;

// Immutable, and shared by the two halves of a table that splits.
typedef struct {
  size_t references;
  uint64_t id, count;
  Tag least_tag;           // its tags were all live at once, so if this one is dead, all are
  VECTOR(uint64_t) fences; // the last `high` of each value
} SortedRun;

// A certificate to look for, and its place in the caller's batch.
typedef struct {
  uint64_t low, high;
  uint32_t place;
} Probe;

// The file is made when it is first needed. The levels must outlive it.
Spill *spill_new(Store *store, const Levels *levels);
// Release the runs first.
void spill_destroy(Spill *spill);

// A run with one reference, of at least one sorted entry.
SortedRun *spill_write(Spill *spill, const Entry *entries, size_t count, Error *error);
// A new run of the live entries of both whose `high` is from `first` to `last`. It may be empty.
SortedRun *spill_merge(Spill *spill, const SortedRun *a, const SortedRun *b, uint64_t first, uint64_t last,
                       Error *error);
void spill_release(Spill *spill, SortedRun *run);

// Removes the probes that are live in the run, which keeps the order of the rest, and lowers *count. The probes must
// be sorted at least roughly, so that each value of the run is fetched about once.
bool spill_probe(Spill *spill, const SortedRun *run, Probe *probes, size_t *count, Error *error);
