#include "worker/rewrite/effect.h"

#include "proto/base/limits.h"
#include "worker/rewrite/direct.h"

#include <stdlib.h>

static Recipe compile_recipe(const Compilation *compilation, Effect *effect, Label label, const Field *fields,
                             uint32_t count, bool creates) {
  Recipe recipe = recipe_compile(compilation, label, fields, count, creates);
  if (recipe.label != ANY_LABEL && recipe.label > effect->top_label) effect->top_label = recipe.label;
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

static void compile_new_items(const Compilation *compilation, Effect *effect) {
  const Definition *rule = compilation->call.definition;
  uint32_t first = rule->item_count - rule->created_count;
  End *ends = memory_new(rule->item_count, sizeof *ends);
  for (uint32_t handle = 0; handle < rule->item_count; handle++)
    if (!rule->items[handle].is_edge)
      ends[handle] = handle < first ? (End){false, handle} : (End){true, effect->new_node_count++};
  effect->new_edge_count = rule->created_count - effect->new_node_count;
  Recipe *nodes = arena_new(compilation->arena, effect->new_node_count, sizeof *nodes);
  NewEdge *edges = arena_new(compilation->arena, effect->new_edge_count, sizeof *edges), *next_edge = edges;
  for (uint32_t handle = first; handle < rule->item_count; handle++) {
    const Item *item = &rule->items[handle];
    Recipe recipe = compile_recipe(compilation, effect, item->label, item->fields, item->field_count, true);
    if (item->is_edge)
      *next_edge++ = (NewEdge){recipe, ends[item->source], ends[item->target], NO_ITEM};
    else
      nodes[ends[handle].which] = recipe;
  }
  free(ends);
  choose_places(compilation, effect, edges);
  effect->new_nodes = nodes;
  effect->new_edges = edges;
}

Effect effect_compile(const Compilation *compilation) {
  const Definition *rule = compilation->call.definition;
  uint8_t *roles = arena_new(compilation->arena, rule->pattern.item_count, sizeof *roles);
  Update *updates = arena_new(compilation->arena, rule->assignment_count, sizeof *updates);
  Effect effect = {.call = compilation->call,
                   .handle_count = rule->pattern.item_count,
                   .roles = roles,
                   .update_count = rule->assignment_count,
                   .updates = updates,
                   .memo = arena_new(compilation->arena, 1, sizeof(Memo))};
  memset(roles, ROLE_BOUND, effect.handle_count);
  for (uint32_t i = 0; i < rule->deleted_count; i++) roles[rule->deleted[i]] |= ROLE_DELETED;
  for (uint32_t i = 0; i < rule->assignment_count; i++) {
    const Assignment *set = &rule->assignments[i];
    roles[set->handle] |= ROLE_SET;
    updates[i] =
        (Update){set->handle, compile_recipe(compilation, &effect, set->label, set->fields, set->field_count, false)};
  }
  compile_new_items(compilation, &effect);
  effect.direct = direct_suits(&effect);
  return effect;
}

// NO_ITEM if the end is unbound or deleted.
static inline uint32_t node_at(End end, const Change *change, const uint32_t *bindings, uint32_t first_new) {
  if (end.is_new) return first_new + end.which;
  uint32_t node = bindings[end.which];
  return node == NO_ITEM || change->nodes.marks.items[node] == MARK_GONE ? NO_ITEM : node;
}

static inline bool apply_one(const Effect *effect, const Valuation *match, Change *change) {
  const Definition *rule = effect->call.definition;
  const uint32_t *bindings = match->bindings;
  for (uint32_t i = 0; i < rule->deleted_count; i++) {
    uint32_t handle = rule->deleted[i];
    if (bindings[handle] == NO_ITEM) continue;
    if (rule->items[handle].is_edge)
      change_delete_edge(change, bindings[handle]);
    else
      change_delete_node(change, bindings[handle]);
  }
  for (uint32_t i = 0; i < effect->update_count; i++) {
    const Update *update = &effect->updates[i];
    uint32_t item = bindings[update->handle];
    if (item == NO_ITEM) continue;
    KindId *kind =
        rule->items[update->handle].is_edge ? change_edge_kind(change, item) : change_node_kind(change, item);
    if (kind && !recipe_make(&update->recipe, effect->memo, match, *kind, kind)) return false;
  }
  uint32_t first_new = change_next_node(change);
  for (uint32_t i = 0; i < effect->new_node_count; i++) {
    KindId kind;
    if (!recipe_make_new(&effect->new_nodes[i], effect->memo, match, &kind)) return false;
    change_add_node(change, kind);
  }
  for (uint32_t i = 0; i < effect->new_edge_count; i++) {
    const NewEdge *made = &effect->new_edges[i];
    uint32_t source = node_at(made->source, change, bindings, first_new);
    uint32_t target = node_at(made->target, change, bindings, first_new);
    KindId kind;
    if (source == NO_ITEM || target == NO_ITEM) continue;
    if (!recipe_make_new(&made->recipe, effect->memo, match, &kind)) return false;
    change_add_edge(change, (Edge){source, target, kind},
                    made->replaces == NO_ITEM ? NO_ITEM : bindings[made->replaces]);
  }
  return true;
}

static void apply_all(const Effect *effect, Valuation match, const Host *host, size_t count, Change *change,
                      const Destinations *destinations) {
  change_start(change, host);
  if (count > 1 && count * effect->call.definition->created_count <= LIMIT_GRAPH_ITEMS)
    change_expect(change, count * effect->new_node_count, count * effect->new_edge_count);
  // New items all stay, so once they alone pass the limit there is no need to make more.
  for (size_t i = 0; i < count && change_growth(change) <= LIMIT_GRAPH_ITEMS; i++) {
    if (runtime_stopped(match.runtime) || !apply_one(effect, &match, change)) break;
    match.bindings += effect->handle_count;
  }
  change_finish(change, destinations);
}

const Patch *effect_apply(const Effect *effect, Runtime *runtime, const Host *host, const uint32_t *bindings,
                          size_t count, Change *change, const Destinations *destinations) {
  Valuation match = {runtime, &host->graph, bindings};
  const Patch *patch = &change->patch;
  if (!effect->direct || count != 1 || destinations)
    apply_all(effect, match, host, count, change, destinations);
  else if (!runtime_stopped(runtime))
    direct_apply(effect, &match, &change->patch);
  if ((size_t)patch->node_count + patch->edge_count > LIMIT_GRAPH_ITEMS)
    runtime_fail(runtime, STATUS_FAILED, (Position){0},
                 "the result would have more than the limit of %d nodes and edges", LIMIT_GRAPH_ITEMS);
  if (!runtime->failed) return patch;
  runtime_blame(runtime, effect->call);
  return NULL;
}
