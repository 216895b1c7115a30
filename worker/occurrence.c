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

static void stand_still(Moves *moves, uint32_t count) {
  for (size_t i = 0; i < moves->left.count; i++) moves->places.items[moves->left.items[i]] = moves->left.items[i];
  moves->left.count = 0;
  for (size_t item = moves->places.count; item < count; item++) vector_push(&moves->places, (uint32_t)item);
}

static bool rewrite(Runtime *runtime, Occurrence *occurrence) {
  const MatchSet *matches = occurrence->matches;
  Moves *nodes = &occurrence->moves[0], *edges = &occurrence->moves[1];
  host_index(&occurrence->parent);
  stand_still(nodes, occurrence->parent.graph.node_count);
  stand_still(edges, occurrence->parent.graph.edge_count);
  occurrence->node_map = nodes->places.items;
  occurrence->edge_map = edges->places.items;
  const Patch *patch = effect_apply(matches->effect, runtime, &occurrence->parent, matches->bindings.items,
                                    matches->count, &occurrence->change, &(Destinations){nodes, edges});
  if (patch) patch_apply(patch, &occurrence->child);
  return !runtime->failed;
}

// The child starts as a copy of the parent.
static bool derive_child(Kinds *kinds, Call rule, const Derivation *derivation, Occurrence *occurrence, Error *error) {
  atomic_bool never = false;
  Runtime runtime = {.kinds = kinds, .stop = &never};
  Arena arena = {0};
  Effect effect = effect_compile(&(Compilation){&runtime, &arena, rule});
  match_set_start(occurrence->matches, &effect, &occurrence->parent.graph);
  bool ok = gather(occurrence->matches, &occurrence->parent.graph, derivation) && rewrite(&runtime, occurrence);
  if (!ok) {
    error_set(error, STATUS_UNAVAILABLE, (Position){0}, "a recorded match of rule %s does not fit its graph",
              rule.definition->name);
    graph_free(&occurrence->child);
  }
  match_set_close(occurrence->matches);
  arena_free(&arena);
  runtime_free(&runtime);
  return ok;
}

bool occurrence_replay(const Graph *parent, Kinds *kinds, Call rule, const Derivation *derivation,
                       Occurrence *occurrence, Error *error) {
  *occurrence = (Occurrence){.parent.kinds = kinds, .matches = memory_new(1, sizeof(MatchSet))};
  graph_copy(&occurrence->parent.graph, parent);
  graph_copy(&occurrence->child, parent);
  return derive_child(kinds, rule, derivation, occurrence, error);
}

bool occurrence_follow(Kinds *kinds, Call rule, const Derivation *derivation, Occurrence *occurrence, Error *error) {
  host_apply(&occurrence->parent, &occurrence->change.patch);
  return derive_child(kinds, rule, derivation, occurrence, error);
}

void occurrence_free(Occurrence *occurrence) {
  graph_free(&occurrence->child);
  host_free(&occurrence->parent);
  change_free(&occurrence->change);
  if (occurrence->matches) match_set_free(occurrence->matches);
  free(occurrence->matches);
  for (size_t i = 0; i < COUNT_OF(occurrence->moves); i++) {
    free(occurrence->moves[i].places.items);
    free(occurrence->moves[i].left.items);
  }
  *occurrence = (Occurrence){0};
}
