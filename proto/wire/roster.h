// A roster: what a routine made of a shard's members, as a row of entries. Graphs stand in groups, and every entry that
// is not ENTRY_GRAPHS closes the group before it.
#pragma once

#include "proto/graph/block.h"

// A place in a routine: at the start of a round of the loop that is its step number `part`, after so many rounds.
typedef struct {
  uint64_t part, rounds;
} Milestone;

typedef enum {
  ENTRY_GRAPHS, // `count` graphs from `first`. From the answer's `floor` on, ids name the graphs of its blocks
  ENTRY_DONE,   // the group is results; of a `whole_grape` stage, an element to append
  ENTRY_CUT,    // of such a stage: the grape starts anew with the next element
  ENTRY_PAUSED, // any worker can go on from `milestone`, with the group's graph or, of such a stage, the grape
  ENTRY_STUCK,  // the same, but the next round fails or is too much for a worker, so the coordinator must do it
} EntryKind;

typedef struct {
  EntryKind kind;
  GraphId first;
  uint64_t count;
  Milestone milestone;
} RosterEntry;

// All zeros is empty.
typedef struct {
  Buffer bytes;
  GraphId first; // of the graphs that are not yet in the bytes
  uint64_t count;
} Roster;

void roster_add_graph(Roster *roster, GraphId graph);
void roster_close_group(Roster *roster, EntryKind kind, Milestone milestone);
// The bytes, which hold until the roster next changes. It is then empty.
Slice roster_finish(Roster *roster);

// False at the end, and if the cursor fails.
bool roster_read(Cursor *in, RosterEntry *entry);
