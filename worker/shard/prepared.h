// Stages compiled for one table of kinds, and cached by their bytes.
#pragma once

#include "worker/routine/routine.h"

typedef struct {
  const Branch *branch;
  Trials before, after;
  Matcher *matcher;
  Effect effect;
  bool tests_successors; // by `after`, or by the stage's schema or tests
} PreparedBranch;

typedef struct {
  Slice bytes;
  Stage stage;
  PreparedBranch *branches;
  Trials schema, tests, goal;
  Gauges gauges;
  Matcher *query;
  const Routine *routines;
  bool looks_back; // one of those does
  uint64_t shards; // that it has been used for
  size_t pins;     // offers that still need it
  Arena arena;
} Prepared;

// All zeros is empty.
typedef VECTOR(Prepared *) PreparedCache; // the latest used is first

// NULL if the bytes are malformed. Unless it is pinned, the result holds until the next call.
Prepared *prepared_find(PreparedCache *cache, Runtime *runtime, Slice bytes);
void prepared_cache_free(PreparedCache *cache);
