// Sorted runs of entries, in a file of their own. The file lies in the store's directory but has no name there, so it
// costs no sync and is gone with the index, however the process ends.
//
// A run has gaps, so that each entry lies at or just after a place that follows from its `high`, and is found in one
// read. Functions that can fail give 0 or an errno value.
#pragma once

#include "store/index/levels.h"

typedef struct Spill Spill;

// Immutable, and shared by the two halves of a table that splits.
typedef struct {
  size_t references;
  uint64_t count;
  Tag least_tag;           // its tags were all live at once, so if this one is dead, all are
  unsigned depth;          // leading bits that its entries share
  uint64_t homes, length;  // places over which they are spread, and places in all
  VECTOR(uint32_t) chunks; // of the file
} SortedRun;

// The file is made when it is first needed. Both arguments must outlive it.
Spill *spill_new(const char *directory, const Levels *levels);
// Release the runs first.
void spill_destroy(Spill *spill);
uint64_t spill_bytes(const Spill *spill);

// A run with one reference, of sorted entries.
int spill_write(Spill *spill, const Entry *entries, size_t count, unsigned depth, SortedRun **run);
// A new run of the live entries of both that share `depth` leading bits with `first`. It may be empty.
int spill_merge(Spill *spill, const SortedRun *a, const SortedRun *b, uint64_t first, unsigned depth, SortedRun **run);
void spill_release(Spill *spill, SortedRun *run);

// Where spill_find will begin to read.
const Entry *spill_home(const Spill *spill, const SortedRun *run, uint64_t high);
// The certificate's tag if it is live in the run, else 0.
Tag spill_find(const Spill *spill, const SortedRun *run, Entry wanted);
