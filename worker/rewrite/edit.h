// The three things that one match does to a Change.
#pragma once

#include "worker/rewrite/effect.h"

static inline void edit_delete(const Effect *effect, const uint32_t *bindings, Change *change) {
  for (uint32_t i = 0; i < effect->deleted_count; i++) {
    uint32_t handle = effect->deleted[i];
    if (bindings[handle] == NO_ITEM) continue;
    if (effect->call.definition->items[handle].is_edge)
      change_delete_edge(change, bindings[handle]);
    else
      change_delete_node(change, bindings[handle]);
  }
}

// The kind that the update is to set; NULL if its item is unbound or deleted.
static inline KindId *edit_kind(const Effect *effect, const Update *update, const uint32_t *bindings, Change *change) {
  uint32_t item = bindings[update->handle];
  if (item == NO_ITEM) return NULL;
  return effect->call.definition->items[update->handle].is_edge ? change_edge_kind(change, item)
                                                                : change_node_kind(change, item);
}

// NO_ITEM if it is unbound.
static inline uint32_t edit_node(End end, const uint32_t *bindings, const uint32_t *first_new) {
  return end.is_new ? first_new[end.level] + end.which : bindings[end.which];
}

// NO_ITEM if the end is unbound or deleted.
static inline uint32_t edit_end(End end, const Change *change, const uint32_t *bindings, const uint32_t *first_new) {
  if (end.is_new) return first_new[end.level] + end.which;
  uint32_t node = bindings[end.which];
  return node == NO_ITEM || change->nodes.marks.items[node] == MARK_GONE ? NO_ITEM : node;
}

// A node that is deleted counts too, since it takes the others with it.
static inline void edit_merge(const Effect *effect, const uint32_t *bindings, const uint32_t *first_new,
                              Change *change) {
  for (const Merger *merger = effect->mergers; merger < effect->mergers + effect->merger_count; merger++) {
    uint32_t kept = edit_node(merger->kept, bindings, first_new),
             absorbed = edit_node(merger->absorbed, bindings, first_new);
    if (kept != NO_ITEM && absorbed != NO_ITEM && kept != absorbed)
      vector_push(&change->merges, (Merge){kept, absorbed, effect->level});
  }
}

// `first_new` has, by level, the first new node of this match and of those around it. False if the runtime failed.
static inline bool edit_create(const Effect *effect, const Valuation *match, const uint32_t *first_new,
                               Change *change) {
  const uint32_t *bindings = match->bindings;
  for (uint32_t i = 0; i < effect->new_node_count; i++) {
    KindId kind;
    if (!recipe_make_new(&effect->new_nodes[i], effect->memo, match, &kind)) return false;
    change_add_node(change, kind);
  }
  for (uint32_t i = 0; i < effect->new_edge_count; i++) {
    const NewEdge *made = &effect->new_edges[i];
    uint32_t source = edit_end(made->source, change, bindings, first_new);
    uint32_t target = edit_end(made->target, change, bindings, first_new);
    KindId kind;
    if (source == NO_ITEM || target == NO_ITEM || (source == target && made->unless_loop)) continue;
    if (!recipe_make_new(&made->recipe, effect->memo, match, &kind)) return false;
    change_add_edge(change, (Edge){source, target, kind},
                    made->replaces == NO_ITEM ? NO_ITEM : bindings[made->replaces]);
  }
  edit_merge(effect, bindings, first_new, change);
  return true;
}
