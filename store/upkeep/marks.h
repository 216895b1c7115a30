// The graphs that are needed, for a walk from the newest block to the oldest. A parent or a base is always older than
// its child, so that one walk reaches every ancestor.
#pragma once

#include "store/state.h"

// All zeros, with the store, is empty.
typedef struct {
  Store *store;
  GraphId floor;          // graphs below it are of no interest
  IdMap words;            // a bit for each graph, 64 to a word
  uint64_t count;         // of marked graphs that the walk has not met
  IdMap schemas;          // of the marked grapes, as a set
  VECTOR(Grape *) spaces; // among the marked grapes, each once
  IdMap anchors;          // of those, as a set
} Marks;

void marks_free(Marks *marks);
void marks_add(Marks *marks, GraphId first, uint64_t count);
// Marks the members of the grapes in a table, or only of one run's if `run` is not 0.
bool marks_add_grapes(Marks *marks, Table table, RunId run, Error *error);
// The least marked graph that the walk has not met.
GraphId marks_least(const Marks *marks);

// Meets a block. If it has marked graphs, it is *needed, and their parents and its base are marked. Their calls are
// added to the set `calls`, unless that is NULL.
bool marks_meet(Marks *marks, SegmentEntry entry, bool *needed, IdMap *calls, Error *error);

// Visits the sealed segments that end above marks->floor, the newest first, with their blocks. The visitor may use the
// store.
typedef bool (*SegmentVisitor)(void *context, const SegmentEntry *entries, size_t count, Error *error);
bool marks_walk(Marks *marks, Pace pace, SegmentVisitor visit, void *context, Error *error);
