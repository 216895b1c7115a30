// A row of cells that share their names: what the REPL and the Jupyter kernel have in common.
#pragma once

#include "client/run/follow.h"
#include "client/run/manifest.h"

// Set the first four, and leave the rest zero. The link and the manifest stay borrowed.
typedef struct {
  Link *link;
  Manifest *manifest;
  RunLimits limits; // of each cell
  uint64_t hold;

  uint64_t last_run;
  bool diverged; // a cell stopped part of the way, so the survey may know declarations that never ran
} Notebook;

// Runs the next cell, and fails as run_follow does. A cell that may not run gets an "error" event with all its errors.
// What a cell declared before it failed or was interrupted is kept.
bool notebook_run(Notebook *notebook, const char *name, Slice text, Audience audience, Error *error);
// Tells the coordinator to drop the names.
void notebook_close(Notebook *notebook);

// The names that complete the word at the end of `text`, as a new JSON array. *start is where the word begins.
json_t *notebook_complete(const Manifest *manifest, Slice text, size_t *start);
// Appends help on the name at byte `at`, or else on the head of the list around it. False if there is none.
bool notebook_describe(const Manifest *manifest, Slice text, size_t at, Buffer *out);
// Whether the text is only white space.
bool notebook_blank(Slice text);
