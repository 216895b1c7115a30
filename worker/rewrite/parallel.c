#include "worker/rewrite/parallel.h"

#include "proto/rule/application.h"
#include "worker/rewrite/quantified.h"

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

static inline bool conflict(uint8_t earlier, uint8_t own) {
  return earlier && (((earlier | own) & ROLE_DELETED) || (earlier & own & ROLE_SET));
}

// One round through the matches of an application with levels.
typedef struct {
  MatchSet *set;
  enum { ROUND_CHECK, ROUND_MARK, ROUND_CLEAR } task;
} Round;

static bool visit_roles(void *context, uint32_t level, const uint32_t *bindings) {
  const Round *round = context;
  const Effect *effect = quantified_level(round->set->effect->quantified, level);
  for (uint32_t handle = 0; handle < effect->handle_count; handle++) {
    uint8_t own = effect->roles[handle];
    if (!own || bindings[handle] == NO_ITEM) continue;
    uint8_t *roles = roles_of(round->set, handle, bindings[handle]);
    if (round->task != ROUND_CHECK)
      *roles = round->task == ROUND_MARK ? *roles | own : 0;
    else if (conflict(*roles, own))
      return false;
  }
  return true;
}

static bool add_application(MatchSet *set, const uint32_t *application) {
  const Definition *rule = set->effect->call.definition;
  if (!application_visit(rule, application, visit_roles, &(Round){set, ROUND_CHECK})) return false;
  const uint32_t *end = application_visit(rule, application, visit_roles, &(Round){set, ROUND_MARK});
  while (application < end) vector_push(&set->bindings, *application++);
  set->count++;
  return true;
}

bool match_set_add(MatchSet *set, const uint32_t *bindings) {
  const Effect *effect = set->effect;
  if (effect->quantified) return add_application(set, bindings);
  for (uint32_t handle = 0; handle < effect->handle_count; handle++)
    if (bindings[handle] != NO_ITEM && conflict(*roles_of(set, handle, bindings[handle]), effect->roles[handle]))
      return false;
  for (uint32_t handle = 0; handle < effect->handle_count; handle++) {
    vector_push(&set->bindings, bindings[handle]);
    if (bindings[handle] != NO_ITEM) *roles_of(set, handle, bindings[handle]) |= effect->roles[handle];
  }
  set->count++;
  return true;
}

void match_set_close(MatchSet *set) {
  const uint32_t *item = set->bindings.items;
  if (set->effect->quantified) {
    for (size_t match = 0; match < set->count; match++)
      item = application_visit(set->effect->call.definition, item, visit_roles, &(Round){set, ROUND_CLEAR});
    return;
  }
  for (size_t match = 0; match < set->count; match++)
    for (uint32_t handle = 0; handle < set->effect->handle_count; handle++, item++)
      if (*item != NO_ITEM) *roles_of(set, handle, *item) = 0;
}
