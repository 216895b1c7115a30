#include "worker/occurrence.h"

#include "worker/rewrite/parallel.h"

#include <stdlib.h>

static bool match_fits(const Graph *graph, const Definition *rule, const uint32_t *bindings) {
  for (uint32_t handle = 0; handle < rule->pattern.item_count; handle++) {
    const Item *item = &rule->items[handle];
    uint32_t bound = bindings[handle];
    if (bound == NO_ITEM && item->optional) continue;
    if (bound >= (item->is_edge ? graph->edge_count : graph->node_count)) return false;
    if (item->is_edge &&
        (graph->edges[bound].source != bindings[item->source] || graph->edges[bound].target != bindings[item->target]))
      return false;
  }
  return true;
}

static bool gather(MatchSet *matches, const Graph *parent, const Derivation *derivation) {
  const Definition *rule = matches->effect->call.definition;
  uint32_t width = rule->pattern.item_count;
  if (width == 0) return derivation->binding_count == 0 && match_set_add(matches, derivation->bindings);
  if (derivation->binding_count == 0 || derivation->binding_count % width) return false;
  for (uint32_t at = 0; at < derivation->binding_count; at += width)
    if (!match_fits(parent, rule, derivation->bindings + at) || !match_set_add(matches, derivation->bindings + at))
      return false;
  return true;
}

static bool rewrite(const MatchSet *matches, Runtime *runtime, const Graph *parent, Occurrence *occurrence) {
  Host host = {.kinds = runtime->kinds};
  Change change = {0};
  graph_copy(&host.graph, parent);
  host_index(&host);
  occurrence->node_map = memory_new(parent->node_count, sizeof(uint32_t));
  occurrence->edge_map = memory_new(parent->edge_count, sizeof(uint32_t));
  const Patch *patch = effect_apply(matches->effect, runtime, &host, matches->bindings.items, matches->count, &change,
                                    &(Destinations){occurrence->node_map, occurrence->edge_map});
  host_free(&host);
  if (patch) {
    graph_copy(&occurrence->child, parent);
    patch_apply(patch, &occurrence->child);
  }
  change_free(&change);
  return !runtime->failed;
}

bool occurrence_replay(const Graph *parent, Kinds *kinds, Call rule, const Derivation *derivation,
                       Occurrence *occurrence, Error *error) {
  *occurrence = (Occurrence){0};
  atomic_bool never = false;
  Runtime runtime = {.kinds = kinds, .stop = &never};
  Arena arena = {0};
  MatchSet matches = {0};
  Effect effect = effect_compile(&(Compilation){&runtime, &arena, rule});
  match_set_start(&matches, &effect, parent);
  bool ok = gather(&matches, parent, derivation) && rewrite(&matches, &runtime, parent, occurrence);
  if (!ok)
    error_set(error, STATUS_UNAVAILABLE, (Position){0}, "a recorded match of rule %s does not fit its graph",
              rule.definition->name);
  match_set_free(&matches);
  arena_free(&arena);
  runtime_free(&runtime);
  return ok;
}

void occurrence_free(Occurrence *occurrence) {
  graph_free(&occurrence->child);
  free(occurrence->node_map);
  free(occurrence->edge_map);
  *occurrence = (Occurrence){0};
}
