// A store's directory: what may be in it, and the locks that keep processes out of each other's way. The kernel holds
// every lock, so none outlives its process.
#pragma once

#include "store/store.h"

// Files that are being made. A writer removes those that a killed process left.
#define SCRATCH_PREFIX "scratch-"
#define NEXT_DATA_FILE SCRATCH_PREFIX "data.mdb"

typedef struct {
  char *path;
  int folder;        // a writer holds its flock
  int writer_file;   // says who the writer is, and is locked while that is true
  int data_file;     // each process that has the store open locks one byte of it
  bool lockable;     // whether this process may write LMDB's lock file
  bool names_synced; // whether the data file would still be found after a power cut
} Directory;

// For a writer, this makes the directory and an empty data file if need be. Close it after a failure too.
bool directory_open(Directory *directory, const StoreOptions *options, Error *error);
void directory_close(Directory *directory);

// Makes the names of the directory and of the data file durable. Returns 0 or an errno value.
int directory_sync_names(Directory *directory);
// Whether another process has the store open.
bool directory_is_shared(const Directory *directory);
// Locks a byte that stands for the run, and tells whether another process has.
void directory_mark_run(Directory *directory, RunId run);
bool directory_run_is_marked(const Directory *directory, RunId run);
// Puts NEXT_DATA_FILE, which is open as `file`, in the data file's place, unless another process has the
// store open. LMDB must have closed the old file.
bool directory_replace_data(Directory *directory, int file, bool *replaced, Error *error);
