// A program that runs again without its journal finds in the store what it did the first time.
#pragma once

#include "store/store.h"

// All zeros is a first run.
typedef struct {
  // The run, and the cells before it: a tag of their graphs is one that the program made itself.
  size_t run_count;
  const RunId *runs;
  bool keeps_names; // an earlier cell of a notebook has had its effect on tags and harvested graphs
} Rerun;

// Clears *in_use if the tag under `key` is one that the program made itself, so that it may `commit` this value there.
bool rerun_reclaim(const Rerun *rerun, Store *store, RecordKey key, Slice value, bool *in_use, Error *error);
