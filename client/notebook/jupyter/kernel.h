// The Jupyter kernel.
#pragma once

#include "client/link/link.h"
#include "proto/wire/submission.h"

typedef struct {
  const char *connection_file;
  RunLimits limits; // of each cell
  // Called for the first cell, and again while it fails, so that a cell can show why. It may append a note for the
  // user.
  Link *(*open)(const void *context, Signals *signals, Buffer *note, Error *error);
  const void *context;
} KernelOptions;

// Serves until Jupyter shuts the kernel down.
bool kernel_serve(const KernelOptions *options, Signals *signals, Error *error);
