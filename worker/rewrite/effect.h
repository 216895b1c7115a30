// What a rule does at a match: its deletions, its `set`s, its new items and its merges.
#pragma once

#include "worker/match/matcher.h"
#include "worker/rewrite/change.h"
#include "worker/rewrite/recipe.h"

// What a rule does to the item that a handle binds.
enum { ROLE_BOUND = 1, ROLE_DELETED = 2, ROLE_SET = 4 };

typedef struct {
  uint32_t handle;
  Recipe recipe;
} Update;

// An end of a new edge: a handle of the match, or the ordinal of one of a level's new nodes.
typedef struct {
  bool is_new;
  uint16_t level;
  uint32_t which;
} End;

typedef struct {
  Recipe recipe;
  End source, target;
  uint32_t replaces; // the handle of the deleted edge whose place it takes, or NO_ITEM
  bool unless_loop;  // the back of a link whose ends may be one node
} NewEdge;

typedef struct {
  End kept, absorbed;
} Merger;

// Of a rule or one of its levels. Lives in the compilation's arena.
typedef struct Effect {
  Call call;
  uint32_t handle_count; // the handles below this are those of its `read`, and perhaps some that it cannot see
  const uint8_t *roles;  // by handle; 0 for those of other levels that it leaves alone
  const uint32_t *deleted;
  uint32_t deleted_count, update_count, new_node_count, new_edge_count;
  const Update *updates;
  const Recipe *new_nodes;
  const NewEdge *new_edges;
  uint32_t merger_count;
  const Merger *mergers;
  uint16_t level;
  bool fuses, simple; // some level has mergers; the rule is SIMPLE
  Symbol top_label;   // that it gives to anything
  bool direct;        // see direct_suits
  Memo *memo;
  Matcher *groups;               // if some value has an aggregate
  struct Quantified *quantified; // if the rule has levels
} Effect;

Effect effect_compile(const Compilation *compilation);

// The patch for `count` applications that lie in a row, which holds until the change is used again.
// They must not conflict. NULL if the runtime failed. `destinations` may be NULL.
const Patch *effect_apply(const Effect *effect, Runtime *runtime, const Host *host, const uint32_t *bindings,
                          size_t count, Change *change, const Destinations *destinations);
