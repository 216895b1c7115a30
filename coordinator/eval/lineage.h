// Follows graphs back to their start, reading only the derivations of their blocks. For use inside journalled work.
#pragma once

#include "coordinator/algebra/context.h"
#include "proto/base/hash.h"

typedef struct {
  GraphId id;
  uint32_t parent; // its place among the ancestors; NO_ITEM for a start graph
  uint32_t depth;  // derivations since the start graph
  CallId call;
} Ancestor;

// Start with `context` set and the rest zero.
typedef struct {
  Context *context;
  VECTOR(Ancestor) ancestors; // each graph once, after its parent, in the order in which they were met

  VECTOR(struct LineageLink) links; // of every graph in the blocks that were read
  IdMap link_of;                    // by graph
  VECTOR(uint64_t) path;
  IdMap name_of; // by call
  VECTOR(const char *) names;
  Arena arena;
  uint64_t work;
} Lineage;

// Adds a graph and its ancestors, as far as they are new, and gives its place.
bool lineage_add(Lineage *lineage, GraphId id, uint32_t *place, Error *error);
bool lineage_add_all(Lineage *lineage, const Element *element, Error *error);
// The name of the rule that made an ancestor. It lives as long as the lineage.
bool lineage_rule(Lineage *lineage, const Ancestor *ancestor, const char **name, Error *error);
// Call this for each small piece of work; now and then it lets other runs have a turn.
bool lineage_tick(Lineage *lineage, Error *error);
void lineage_free(Lineage *lineage);
