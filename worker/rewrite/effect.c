#include "worker/rewrite/effect.h"

#include "proto/base/limits.h"
#include "worker/rewrite/direct.h"
#include "worker/rewrite/edit.h"
#include "worker/rewrite/fuse.h"
#include "worker/rewrite/quantified.h"
#include "worker/rewrite/simple.h"

#include <stdlib.h>

// What the levels of a rule share while they are compiled.
typedef struct {
  const Compilation *compilation;
  End *ends; // by handle
  Memo *memo;
  Symbol top_label;
  bool aggregates, fuses;
} Drafting;

static Recipe noted(Drafting *drafting, Recipe recipe) {
  if (recipe.label != ANY_LABEL && recipe.label > drafting->top_label) drafting->top_label = recipe.label;
  drafting->aggregates |= recipe.aggregates;
  return recipe;
}

// A new edge that takes the place of a deleted one with the same label and an end in common changes the graph least.
// Then, too, different ways to one state tend to number it alike, which keeps the patches between states small.
static void choose_places(const Compilation *compilation, const Effect *effect, NewEdge *edges) {
  const Item *items = compilation->call.definition->items;
  bool *taken = memory_new(effect->handle_count, sizeof *taken);
  for (int wanted = 0; wanted < 3; wanted++) {
    for (uint32_t handle = 0; handle < effect->handle_count; handle++) {
      const Item *old = &items[handle];
      if (!old->is_edge || !(effect->roles[handle] & ROLE_DELETED)) continue;
      Symbol label = label_compile(compilation, old->label, ANY_LABEL);
      for (NewEdge *edge = edges; !taken[handle] && edge < edges + effect->new_edge_count; edge++) {
        bool likeness[] = {!edge->source.is_new && edge->source.which == old->source,
                           !edge->target.is_new && edge->target.which == old->target, true};
        if (edge->replaces != NO_ITEM || !likeness[wanted] || (label != ANY_LABEL && label != edge->recipe.label))
          continue;
        edge->replaces = handle;
        taken[handle] = true;
      }
    }
  }
  free(taken);
}

static bool may_be_loop(End source, End target) {
  return source.is_new == target.is_new &&
         (!source.is_new || (source.level == target.level && source.which == target.which));
}

static void compile_new_items(Drafting *drafting, const Level *level, uint32_t number, Effect *effect) {
  const Compilation *compilation = drafting->compilation;
  const Definition *rule = compilation->call.definition;
  uint32_t first = level->first_created, end = first + level->created_count;
  End *ends = drafting->ends;
  for (uint32_t handle = first; handle < end; handle++) {
    if (!rule->items[handle].is_edge) ends[handle] = (End){true, (uint16_t)number, effect->new_node_count++};
    effect->merger_count += rule->items[handle].merges;
  }
  effect->new_edge_count = level->created_count - effect->new_node_count - effect->merger_count;
  Merger *next_merger = arena_new(compilation->arena, effect->merger_count, sizeof *next_merger);
  effect->mergers = next_merger;
  drafting->fuses |= effect->merger_count > 0;
  Recipe *nodes = arena_new(compilation->arena, effect->new_node_count, sizeof *nodes);
  NewEdge *edges = arena_new(compilation->arena, effect->new_edge_count, sizeof *edges), *next_edge = edges;
  for (uint32_t handle = first; handle < end; handle++) {
    const Item *item = &rule->items[handle];
    Recipe recipe = noted(drafting, recipe_compile_new(compilation, item));
    if (item->merges)
      *next_merger++ = (Merger){ends[item->target], ends[item->source]};
    else if (item->is_edge)
      *next_edge++ = (NewEdge){recipe, ends[item->source], ends[item->target], NO_ITEM,
                               item->half == HALF_BACK && may_be_loop(ends[item->source], ends[item->target])};
    else
      nodes[ends[handle].which] = recipe;
  }
  // Authors needs new edges to be numbered in the order of their making.
  if (rule->level_count == 0 && !drafting->fuses) choose_places(compilation, effect, edges);
  effect->new_nodes = nodes;
  effect->new_edges = edges;
}

static Effect compile_level(Drafting *drafting, const Level *level, uint32_t number) {
  const Compilation *compilation = drafting->compilation;
  const Definition *rule = compilation->call.definition;
  uint32_t handle_count = number ? rule->item_count - rule->created_count : level->pattern.item_count;
  uint8_t *roles = arena_new(compilation->arena, handle_count, sizeof *roles);
  Update *updates = arena_new(compilation->arena, level->assignment_count, sizeof *updates);
  Effect effect = {.call = compilation->call,
                   .handle_count = handle_count,
                   .roles = roles,
                   .deleted = level->deleted,
                   .deleted_count = level->deleted_count,
                   .update_count = level->assignment_count,
                   .updates = updates,
                   .level = (uint16_t)number,
                   .memo = drafting->memo};
  memset(roles + level->pattern.first_item, ROLE_BOUND, level->pattern.item_count);
  for (uint32_t i = 0; i < level->deleted_count; i++) roles[level->deleted[i]] |= ROLE_DELETED;
  for (uint32_t i = 0; i < level->assignment_count; i++) {
    const Assignment *set = &level->assignments[i];
    roles[set->handle] |= ROLE_SET;
    updates[i] = (Update){
        set->handle, noted(drafting, recipe_compile(compilation, set->label, set->fields, set->field_count, false))};
  }
  compile_new_items(drafting, level, number, &effect);
  return effect;
}

Effect effect_compile(const Compilation *compilation) {
  const Definition *rule = compilation->call.definition;
  Drafting drafting = {compilation, memory_new(rule->item_count, sizeof(End)),
                       .memo = arena_new(compilation->arena, 1, sizeof(Memo))};
  Level own = definition_own_level(rule);
  for (uint32_t handle = 0; handle < own.first_created; handle++) drafting.ends[handle].which = handle;
  Effect effect = compile_level(&drafting, &own, 0);
  if (rule->level_count) {
    Effect *levels = arena_new(compilation->arena, rule->level_count, sizeof *levels);
    levels[0] = effect;
    for (uint32_t i = 1; i < rule->level_count; i++) levels[i] = compile_level(&drafting, &rule->levels[i], i);
    effect.quantified = quantified_new(compilation->arena, levels);
  }
  free(drafting.ends);
  effect.top_label = drafting.top_label;
  effect.fuses = drafting.fuses;
  effect.simple = rule->flags & RULE_SIMPLE;
  if (drafting.aggregates) effect.groups = matcher_new(compilation);
  effect.direct = direct_suits(&effect);
  return effect;
}

static inline bool apply_one(const Effect *effect, const Valuation *match, Change *change) {
  edit_delete(effect, match->bindings, change);
  for (uint32_t i = 0; i < effect->update_count; i++) {
    const Update *update = &effect->updates[i];
    KindId *kind = edit_kind(effect, update, match->bindings, change);
    if (kind && !recipe_make(&update->recipe, effect->memo, match, *kind, kind)) return false;
  }
  return edit_create(effect, match, &(uint32_t){change_next_node(change)}, change);
}

static void apply_each(const Effect *effect, Valuation match, size_t count, Change *change) {
  if (count > 1 && count * effect->call.definition->created_count <= LIMIT_GRAPH_ITEMS)
    change_expect(change, count * effect->new_node_count, count * effect->new_edge_count);
  // New items all stay, so once they alone pass the limit there is no need to make more.
  for (size_t i = 0; i < count && change_growth(change) <= LIMIT_GRAPH_ITEMS; i++) {
    if (runtime_stopped(match.runtime) || !apply_one(effect, &match, change)) break;
    match.bindings += effect->handle_count;
  }
}

static void apply_all(const Effect *effect, Valuation match, const Host *host, size_t count, Change *change,
                      const Destinations *destinations) {
  Authors *authors = destinations && effect->quantified ? destinations->authors : NULL;
  change_start(change, host);
  change->merges.count = 0;
  if (effect->groups) match.aggregator = matcher_open(effect->groups, host);
  if (effect->quantified)
    quantified_apply(effect->quantified, &match, count, change, authors);
  else
    apply_each(effect, match, count, change);
  if (effect->groups) matcher_close(effect->groups);
  if (effect->fuses && !match.runtime->failed) fuse_nodes(change, match.runtime, authors);
  if (effect->simple && !match.runtime->failed) simple_drop_doubles(change, authors);
  change_finish(change, destinations);
}

const Patch *effect_apply(const Effect *effect, Runtime *runtime, const Host *host, const uint32_t *bindings,
                          size_t count, Change *change, const Destinations *destinations) {
  Valuation match = {runtime, &host->graph, .bindings = bindings};
  const Patch *patch = &change->patch;
  if (!effect->direct || count != 1 || destinations ||
      (!runtime_stopped(runtime) && direct_apply(effect, &match, &change->patch) && effect->simple &&
       simple_may_double(host, patch)))
    apply_all(effect, match, host, count, change, destinations);
  if ((size_t)patch->node_count + patch->edge_count > LIMIT_GRAPH_ITEMS)
    runtime_fail(runtime, STATUS_FAILED, (Position){0},
                 "the result would have more than the limit of %d nodes and edges", LIMIT_GRAPH_ITEMS);
  if (!runtime->failed) return patch;
  runtime_blame(runtime, effect->call);
  return NULL;
}
