#include "worker/occurrence.h"

#include "proto/rule/application.h"
#include "worker/rewrite/parallel.h"

#include <stdlib.h>

static bool gather(MatchSet *matches, const Graph *parent, const Derivation *derivation) {
  const Definition *rule = matches->effect->call.definition;
  size_t at = 0, length;
  do {
    const uint32_t *application = at ? derivation->bindings + at : derivation->bindings;
    if (!application_fits(rule, parent, application, derivation->binding_count - at, &length) ||
        !match_set_add(matches, application))
      return false;
    at += length;
  } while (length && at < derivation->binding_count);
  return at == derivation->binding_count;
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
  const Patch *patch =
      effect_apply(matches->effect, runtime, &occurrence->parent, matches->bindings.items, matches->count,
                   &occurrence->change, &(Destinations){nodes, edges, &occurrence->authors});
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
    free(occurrence->authors.of_old[i].items);
    free(occurrence->authors.of_new[i].items);
  }
  *occurrence = (Occurrence){0};
}
