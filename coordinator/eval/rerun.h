// A program that runs again without its journal finds in the store what it did the first time.
#pragma once

#include "store/store.h"

// All zeros is a first run.
typedef struct {
  // The run, and the cells before it: a tag of their graphs is one that the program made itself.
  size_t run_count;
  const RunId *runs;
  bool keeps_names; // an earlier cell of a notebook has had its effect on tags and harvested graphs
  // What it recalled from tags the first time is still whole, and in step with it: no `rollback` has freed any of that,
  // and it has not gone on after a recall that failed.
  bool trusts_pins;
  uint64_t recalls; // that the program has come to, with the one in hand
} Rerun;

// To be called when the run's journal is dropped: its pins are numbered by that.
void rerun_keep_pins(Store *store, RunId run);
// Sets *found, and overwrites `grape`, if the recall in hand is to give what it gave the first time. The tag may have
// moved since, not least by this program's own `commit`.
bool rerun_recall(const Rerun *rerun, Store *store, Buffer *grape, bool *found, Error *error);

// Clears *in_use if the tag under `key` is one that the program made itself, so that it may `commit` this value there.
bool rerun_reclaim(const Rerun *rerun, Store *store, RecordKey key, Slice value, bool *in_use, Error *error);
