// A store in memory and two engines, driven as a coordinator would drive them.
#pragma once

#include "proto/rule/stage.h"
#include "tests/unit/worker/plain_rules.h"
#include "worker/certify/certifier.h"
#include "worker/engine.h"

typedef VECTOR(GraphId) Ids;

typedef struct {
  uint64_t seed;
  Desk desk;
  Certifier *certifier;
  Engine *engines[2];
  VECTOR(Block) blocks;
  GraphId next_id;
  size_t misses, bytes;
} Rig;

void rig_open(Rig *rig, uint64_t seed);
void rig_close(Rig *rig);

// Stores the graphs in one block, and returns the first id.
GraphId rig_plant(Rig *rig, const Graph *graphs, uint32_t count);
// The caller frees the graph.
Graph rig_graph(Rig *rig, GraphId id);
// The bindings live in the desk's arena.
Derivation rig_derivation(Rig *rig, GraphId id);
Hash rig_certify(Rig *rig, const Graph *graph);

// Without limits. It lives in the desk's arena. `with_bases` adds every other block of the store.
Shard rig_shard(Rig *rig, const Stage *stage, const GraphId *members, size_t count, bool with_bases);

// All that the shards of one stage gave. A bit of STAGE_FILTER takes a byte of `data` here, and the place of a query's
// row is among all the members.
typedef struct {
  Ids kept;
  Buffer data;
  uint64_t derived, passed, shards;
  Goal goal;
  bool failed;
  Error error;
} Outcome;

// In one shard on the first engine; or if `split`, in small ones that stop early, on either engine.
Outcome rig_run(Rig *rig, const Stage *stage, const GraphId *members, size_t count, bool split);
void outcome_free(Outcome *outcome);
