#include "client/look/fetch/replay.h"

#include "proto/rule/application.h"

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

static int compare_effects(const void *a, const void *b) {
  const Effect *x = a, *y = b;
  uint64_t p = (uint64_t)x->before << 32 | x->after, q = (uint64_t)y->before << 32 | y->after;
  return x->is_edge != y->is_edge ? x->is_edge - y->is_edge : (p > q) - (p < q);
}

static void note_change(Replay *replay, Effect effect) {
  if (item_kind(replay->before, effect.is_edge, effect.before) !=
      item_kind(&replay->occurrence.child, effect.is_edge, effect.after))
    vector_push(&replay->effects[EFFECT_CHANGED], effect);
}

// It looks only at the items that left their places and at the places that the patch writes.
static void find_effects(Replay *replay, bool is_edge) {
  const Moves *moves = &replay->occurrence.moves[is_edge];
  const Patch *patch = &replay->occurrence.change.patch;
  uint32_t before_count = is_edge ? replay->before->edge_count : replay->before->node_count;
  uint32_t after_count = is_edge ? patch->edge_count : patch->node_count;
  IdMap refilled = {0};                      // the places that another item moved to, plus 1
  for (size_t i = moves->left.count; i--;) { // the moved items are the last ones
    Effect effect = {is_edge, moves->left.items[i], moves->places.items[moves->left.items[i]]};
    if (effect.after != NO_ITEM) {
      id_map_insert(&refilled, effect.after + 1);
      note_change(replay, effect);
      continue;
    }
    vector_push(&replay->effects[EFFECT_DELETED], effect);
    if (effect.before < after_count && !id_map_find(&refilled, effect.before + 1))
      vector_push(&replay->effects[EFFECT_CREATED], (Effect){is_edge, NO_ITEM, effect.before});
  }
  id_map_free(&refilled);
  for (size_t i = 0; i < (is_edge ? patch->edges.count : patch->nodes.count); i++) {
    uint32_t item = is_edge ? patch->edges.items[i].index : patch->nodes.items[i].index;
    if (item >= before_count)
      vector_push(&replay->effects[EFFECT_CREATED], (Effect){is_edge, NO_ITEM, item});
    else if (moves->places.items[item] == item)
      note_change(replay, (Effect){is_edge, item, item});
  }
}

static bool note_match(void *context, uint32_t level, const uint32_t *bindings) {
  Replay *replay = context;
  LevelMatches *matches = &replay->levels.items[level];
  const Pattern *pattern = &replay->rule.definition->levels[level].pattern;
  for (uint32_t i = 0; i < pattern->item_count; i++) vector_push(&matches->bindings, bindings[pattern->first_item + i]);
  vector_push(&matches->within, level ? replay->levels.items[matches->outer].count - 1 : 0);
  matches->count++;
  return true;
}

static void forget_levels(Replay *replay) {
  for (; replay->levels.count; replay->levels.count--) {
    free(replay->levels.items[replay->levels.count - 1].bindings.items);
    free(replay->levels.items[replay->levels.count - 1].within.items);
  }
}

static void find_matches(Replay *replay, const Derivation *derivation) {
  const Definition *rule = replay->rule.definition;
  replay->handle_count = rule->pattern.item_count;
  replay->match_count = replay->handle_count ? derivation->binding_count / replay->handle_count : 1;
  replay->bindings = derivation->bindings;
  forget_levels(replay);
  if (rule->level_count == 0) return;
  for (uint32_t level = 0; level < rule->level_count; level++) {
    uint32_t outer = level ? level - 1 : 0;
    while (rule->levels[outer].end <= level) outer = replay->levels.items[outer].outer;
    vector_push(&replay->levels, (LevelMatches){.outer = outer});
  }
  for (const uint32_t *at = derivation->bindings; at < derivation->bindings + derivation->binding_count;)
    at = application_visit(rule, at, note_match, replay);
  replay->match_count = replay->levels.items[0].count;
  replay->bindings = replay->levels.items[0].bindings.items;
}

uint32_t replay_author(const Replay *replay, EffectType type, size_t place) {
  if (replay->levels.count == 0) return 0;
  const Authors *authors = &replay->occurrence.authors;
  Effect effect = replay->effects[type].items[place];
  if (type != EFFECT_CREATED) return authors->of_old[effect.is_edge].items[effect.before];
  return authors->of_new[effect.is_edge].items[effect.is_edge ? place - authors->of_new[false].count : place];
}

static bool find_occurrence(Archive *archive, const Derivation *derivation, bool follows, Replay *replay,
                            Error *error) {
  Kinds *kinds = archive_kinds(archive);
  if (follows) return occurrence_follow(kinds, replay->rule, derivation, &replay->occurrence, error);
  occurrence_free(&replay->occurrence);
  const Graph *parent = archive_graph(archive, derivation->parent, error);
  return parent && occurrence_replay(parent, kinds, replay->rule, derivation, &replay->occurrence, error);
}

bool replay_of(Archive *archive, GraphId child, Replay *replay, Error *error) {
  *replay = (Replay){0};
  return replay_next(archive, child, replay, error);
}

bool replay_next(Archive *archive, GraphId child, Replay *replay, Error *error) {
  Derivation derivation;
  if (!archive_derivation(archive, child, &derivation, error) ||
      !archive_call(archive, derivation.call, &replay->rule, error) ||
      !find_occurrence(archive, &derivation, replay->child && replay->child == derivation.parent, replay, error))
    return false;
  replay->parent = derivation.parent;
  replay->child = child;
  replay->kinds = archive_kinds(archive);
  replay->before = &replay->occurrence.parent.graph;
  find_matches(replay, &derivation);
  for (size_t type = 0; type < EFFECT_TYPE_COUNT; type++) replay->effects[type].count = 0;
  find_effects(replay, false);
  find_effects(replay, true);
  for (size_t type = 0; type < EFFECT_TYPE_COUNT; type++)
    if (replay->effects[type].count)
      qsort(replay->effects[type].items, replay->effects[type].count, sizeof(Effect), compare_effects);
  return true;
}

void replay_free(Replay *replay) {
  forget_levels(replay);
  free(replay->levels.items);
  occurrence_free(&replay->occurrence);
  for (size_t type = 0; type < EFFECT_TYPE_COUNT; type++) free(replay->effects[type].items);
}
