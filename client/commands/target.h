// Which store or coordinator a command line means.
#pragma once

#include "client/cli/arguments.h"

typedef struct {
  StoreUse use;
  bool runs_programs;   // so a store here needs workers
  bool suits_a_cluster; // with no store here and none named, try the default coordinator
} Needs;

// Flags go before the environment, and there PERGOLA_CONNECT before PERGOLA_STORE. Fails with STATUS_INVALID if flags
// contradict each other, or would have no effect.
bool target_choose(const Arguments *arguments, Needs needs, LinkOptions *options, Error *error);
// Chooses, then opens.
Link *target_open(const Arguments *arguments, Needs needs, Signals *signals, Error *error);
// Opens the target of a notebook: a temporary store if the chosen one is in use, which `note` then explains.
Link *target_open_notebook(const Arguments *arguments, Signals *signals, Buffer *note, Error *error);

// Appends a command line, quoted for a shell, that applies `verb` to a run of the same target.
void target_command(Buffer *out, const Arguments *arguments, const Link *link, const char *verb, uint64_t run);
