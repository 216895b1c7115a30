#include "client/look/fetch/change.h"

#include <stdlib.h>

bool lineage_of(Archive *archive, GraphId id, GraphIds *lineage, Error *error) {
  lineage->count = 0;
  do {
    CallId call;
    vector_push(lineage, id);
    if (!archive_origin(archive, id, &id, &call, error)) return false;
  } while (id);
  for (size_t low = 0, high = lineage->count - 1; low < high; low++, high--) {
    GraphId swapped = lineage->items[low];
    lineage->items[low] = lineage->items[high];
    lineage->items[high] = swapped;
  }
  return true;
}

static void find_effects(Change *change, bool is_edge) {
  const Graph *before = change->before, *after = &change->occurrence.child;
  const uint32_t *map = is_edge ? change->occurrence.edge_map : change->occurrence.node_map;
  uint32_t before_count = is_edge ? before->edge_count : before->node_count;
  uint32_t after_count = is_edge ? after->edge_count : after->node_count;
  uint8_t *inherited = memory_new(after_count / 8 + 1, 1);
  for (uint32_t item = 0; item < before_count; item++) {
    Effect effect = {is_edge, item, map[item]};
    if (effect.after == NO_ITEM) {
      vector_push(&change->effects[EFFECT_DELETED], effect);
      continue;
    }
    bit_set(inherited, effect.after);
    if (item_kind(before, is_edge, item) != item_kind(after, is_edge, effect.after))
      vector_push(&change->effects[EFFECT_CHANGED], effect);
  }
  for (uint32_t item = 0; item < after_count; item++)
    if (!bit_get(inherited, item)) vector_push(&change->effects[EFFECT_CREATED], (Effect){is_edge, NO_ITEM, item});
  free(inherited);
}

bool change_of(Archive *archive, GraphId child, Change *change, Error *error) {
  *change = (Change){.child = child, .kinds = archive_kinds(archive)};
  Derivation derivation;
  if (!archive_derivation(archive, child, &derivation, error) ||
      !archive_call(archive, derivation.call, &change->rule, error))
    return false;
  change->parent = derivation.parent;
  change->before = archive_graph(archive, derivation.parent, error);
  if (!change->before ||
      !occurrence_replay(change->before, archive_kinds(archive), change->rule, &derivation, &change->occurrence, error))
    return false;
  change->handle_count = change->rule.definition->pattern.item_count;
  change->match_count = change->handle_count ? derivation.binding_count / change->handle_count : 1;
  change->bindings = derivation.bindings;
  find_effects(change, false);
  find_effects(change, true);
  return true;
}

void change_free(Change *change) {
  occurrence_free(&change->occurrence);
  for (size_t type = 0; type < EFFECT_TYPE_COUNT; type++) free(change->effects[type].items);
}
