// Provenance: the line of derivations that led to a graph, and what each of them did.
#pragma once

#include "client/look/fetch/archive.h"
#include "worker/occurrence.h"

typedef VECTOR(GraphId) GraphIds;

// Overwrites `lineage` with the start graph, each graph after it, and last `id` itself.
bool lineage_of(Archive *archive, GraphId id, GraphIds *lineage, Error *error);

// A node or an edge by its numbers in the parent and in the child, with NO_ITEM where it does not exist.
typedef struct {
  bool is_edge;
  uint32_t before, after;
} Effect;

typedef enum { EFFECT_DELETED, EFFECT_CHANGED, EFFECT_CREATED, EFFECT_TYPE_COUNT } EffectType;

// The matches that one level of a rule took.
typedef struct {
  uint32_t count;
  uint32_t outer;            // the level around it
  VECTOR(uint32_t) bindings; // for each match, the items of the level's own handles
  VECTOR(uint32_t) within;   // for each match, the one of the outer level that it extends
} LevelMatches;

// It borrows from the archive, and holds until that is next asked for a graph or a derivation.
typedef struct {
  GraphId parent, child;
  Call rule;
  const Kinds *kinds;
  const Graph *before;
  Occurrence occurrence;
  uint32_t match_count, handle_count;
  const uint32_t *bindings;                  // for each match, each handle's item in `before`
  VECTOR(Effect) effects[EFFECT_TYPE_COUNT]; // nodes first
  VECTOR(LevelMatches) levels; // one for each of the rule's levels, if it has any; the matches above are the first's
} Replay;

// The derivation that made a graph, which must have a parent. The caller frees the replay in any case.
bool replay_of(Archive *archive, GraphId child, Replay *replay, Error *error);
// The same into a replay that is all zeros or was filled without failing. Along a lineage it costs only the change.
bool replay_next(Archive *archive, GraphId child, Replay *replay, Error *error);
void replay_free(Replay *replay);
// The level that caused the effect at this place in its list; 0 for the rule itself.
uint32_t replay_author(const Replay *replay, EffectType type, size_t place);

static inline KindId item_kind(const Graph *graph, bool is_edge, uint32_t item) {
  return is_edge ? graph->edges[item].kind : graph->nodes[item];
}
