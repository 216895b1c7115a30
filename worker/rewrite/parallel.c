#include "worker/rewrite/parallel.h"

#include <stdlib.h>

void match_set_free(MatchSet *set) {
  free(set->bindings.items);
  free(set->roles.items);
  *set = (MatchSet){0};
}

void match_set_start(MatchSet *set, const Effect *effect, const Graph *graph) {
  set->effect = effect;
  set->node_count = graph->node_count;
  set->count = set->bindings.count = 0;
  vector_reserve(&set->bindings, effect->handle_count);
  vector_reserve(&set->roles, graph_items(graph));
  for (; set->roles.count < graph_items(graph); set->roles.count++) set->roles.items[set->roles.count] = 0;
}

static inline uint8_t *roles_of(MatchSet *set, uint32_t handle, uint32_t item) {
  return &set->roles.items[item + (set->effect->call.definition->items[handle].is_edge ? set->node_count : 0)];
}

bool match_set_add(MatchSet *set, const uint32_t *bindings) {
  const Effect *effect = set->effect;
  for (uint32_t handle = 0; handle < effect->handle_count; handle++) {
    if (bindings[handle] == NO_ITEM) continue;
    uint8_t earlier = *roles_of(set, handle, bindings[handle]), own = effect->roles[handle];
    if (earlier && (((earlier | own) & ROLE_DELETED) || (earlier & own & ROLE_SET))) return false;
  }
  for (uint32_t handle = 0; handle < effect->handle_count; handle++) {
    vector_push(&set->bindings, bindings[handle]);
    if (bindings[handle] != NO_ITEM) *roles_of(set, handle, bindings[handle]) |= effect->roles[handle];
  }
  set->count++;
  return true;
}

void match_set_close(MatchSet *set) {
  const uint32_t *item = set->bindings.items;
  for (size_t match = 0; match < set->count; match++)
    for (uint32_t handle = 0; handle < set->effect->handle_count; handle++, item++)
      if (*item != NO_ITEM) *roles_of(set, handle, *item) = 0;
}
