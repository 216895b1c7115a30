// What a rule does at a match: its deletions, its `set`s and its new items.
#pragma once

#include "worker/rewrite/change.h"
#include "worker/rewrite/recipe.h"

// What a rule does to the item that a handle binds.
enum { ROLE_BOUND = 1, ROLE_DELETED = 2, ROLE_SET = 4 };

typedef struct {
  uint32_t handle;
  Recipe recipe;
} Update;

// An end of a new edge: a handle of the match, or the ordinal of one of the rule's new nodes.
typedef struct {
  bool is_new;
  uint32_t which;
} End;

typedef struct {
  Recipe recipe;
  End source, target;
  uint32_t replaces; // the handle of the deleted edge whose place it takes, or NO_ITEM
} NewEdge;

// Lives in the compilation's arena.
typedef struct {
  Call call;
  uint32_t handle_count; // of `read`, NACs aside
  const uint8_t *roles;  // by handle
  uint32_t update_count, new_node_count, new_edge_count;
  const Update *updates;
  const Recipe *new_nodes;
  const NewEdge *new_edges;
  Symbol top_label; // that it gives to anything
  bool direct;      // see direct_suits
  Memo *memo;
} Effect;

Effect effect_compile(const Compilation *compilation);

// The patch for `count` matches whose bindings lie in a row, which holds until the change is used again.
// They must not conflict. NULL if the runtime failed. `destinations` may be NULL.
const Patch *effect_apply(const Effect *effect, Runtime *runtime, const Host *host, const uint32_t *bindings,
                          size_t count, Change *change, const Destinations *destinations);
