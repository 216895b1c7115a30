#include "client/look/fetch/replay.h"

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

static void find_effects(Replay *replay, bool is_edge) {
  const Graph *before = replay->before, *after = &replay->occurrence.child;
  const uint32_t *map = is_edge ? replay->occurrence.edge_map : replay->occurrence.node_map;
  uint32_t before_count = is_edge ? before->edge_count : before->node_count;
  uint32_t after_count = is_edge ? after->edge_count : after->node_count;
  uint8_t *inherited = memory_new(after_count / 8 + 1, 1);
  for (uint32_t item = 0; item < before_count; item++) {
    Effect effect = {is_edge, item, map[item]};
    if (effect.after == NO_ITEM) {
      vector_push(&replay->effects[EFFECT_DELETED], effect);
      continue;
    }
    bit_set(inherited, effect.after);
    if (item_kind(before, is_edge, item) != item_kind(after, is_edge, effect.after))
      vector_push(&replay->effects[EFFECT_CHANGED], effect);
  }
  for (uint32_t item = 0; item < after_count; item++)
    if (!bit_get(inherited, item)) vector_push(&replay->effects[EFFECT_CREATED], (Effect){is_edge, NO_ITEM, item});
  free(inherited);
}

bool replay_of(Archive *archive, GraphId child, Replay *replay, Error *error) {
  *replay = (Replay){.child = child, .kinds = archive_kinds(archive)};
  Derivation derivation;
  if (!archive_derivation(archive, child, &derivation, error) ||
      !archive_call(archive, derivation.call, &replay->rule, error))
    return false;
  replay->parent = derivation.parent;
  replay->before = archive_graph(archive, derivation.parent, error);
  if (!replay->before ||
      !occurrence_replay(replay->before, archive_kinds(archive), replay->rule, &derivation, &replay->occurrence, error))
    return false;
  replay->handle_count = replay->rule.definition->pattern.item_count;
  replay->match_count = replay->handle_count ? derivation.binding_count / replay->handle_count : 1;
  replay->bindings = derivation.bindings;
  find_effects(replay, false);
  find_effects(replay, true);
  return true;
}

void replay_free(Replay *replay) {
  occurrence_free(&replay->occurrence);
  for (size_t type = 0; type < EFFECT_TYPE_COUNT; type++) free(replay->effects[type].items);
}
