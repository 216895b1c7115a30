#include "worker/rewrite/quantified.h"

#include "proto/base/limits.h"
#include "proto/rule/application.h"
#include "worker/match/scratch.h"
#include "worker/rewrite/edit.h"

#include <inttypes.h>

// One of the different recipes that the matches so far have applied to an item.
typedef struct {
  const Recipe *recipe;
  uint32_t next; // the item's next one, plus 1
} Writer;

struct Quantified {
  const Definition *rule;
  const Effect *levels;
  Arena *arena;
  bool deletes, sets, creates;
  uint32_t *first_new; // by level
  KindId *before;      // by update: the kind of its item before the match in hand

  Valuation match;
  Change *change;
  Authors *authors;
  VECTOR(Writer) writers;
  VECTOR(uint32_t) first_writer[2]; // plus 1, by the item's place among the patch's nodes, and its edges
};

Quantified *quantified_new(Arena *arena, const Effect *levels) {
  const Definition *rule = levels->call.definition;
  Quantified *quantified = arena_new(arena, 1, sizeof *quantified);
  *quantified = (Quantified){rule, levels, arena, .creates = rule->created_count > 0};
  uint32_t most_updates = 0;
  for (uint32_t i = 0; i < rule->level_count; i++) {
    quantified->deletes |= levels[i].deleted_count > 0;
    if (levels[i].update_count > most_updates) most_updates = levels[i].update_count;
  }
  quantified->sets = most_updates > 0;
  quantified->first_new = arena_new(arena, rule->level_count, sizeof(uint32_t));
  quantified->before = arena_new(arena, most_updates, sizeof(KindId));
  return quantified;
}

const Effect *quantified_level(const Quantified *quantified, uint32_t level) { return &quantified->levels[level]; }

static void credit(Quantified *quantified, uint32_t level, uint32_t handle, const uint32_t *bindings) {
  if (quantified->authors && bindings[handle] != NO_ITEM)
    quantified->authors->of_old[quantified->rule->items[handle].is_edge].items[bindings[handle]] = (uint16_t)level;
}

static bool delete_items(void *context, uint32_t level, const uint32_t *bindings) {
  Quantified *quantified = context;
  const Effect *effect = &quantified->levels[level];
  const Ledger *edges = &quantified->change->edges;
  size_t earlier = edges->gone.count;
  edit_delete(effect, bindings, quantified->change);
  if (quantified->authors) {
    for (size_t i = earlier; i < edges->gone.count; i++)
      quantified->authors->of_old[true].items[edges->gone.items[i]] = (uint16_t)level;
    for (uint32_t i = 0; i < effect->deleted_count; i++) credit(quantified, level, effect->deleted[i], bindings);
  }
  return !runtime_stopped(quantified->match.runtime);
}

// For an item that the change has a write for.
static uint32_t *first_writer_of(Quantified *quantified, uint32_t handle) {
  bool is_edge = quantified->rule->items[handle].is_edge;
  const Ledger *ledger = is_edge ? &quantified->change->edges : &quantified->change->nodes;
  uint32_t place = ledger->marks.items[quantified->match.bindings[handle]] - 1;
  while (quantified->first_writer[is_edge].count <= place)
    scratch_push(quantified->arena, &quantified->first_writer[is_edge], 0);
  return &quantified->first_writer[is_edge].items[place];
}

// `key` is NO_LABEL for the label.
static bool refuse_values(const Quantified *quantified, uint32_t handle, Symbol key, Value earlier, Value later,
                          Position position) {
  Runtime *runtime = quantified->match.runtime;
  const Item *item = &quantified->rule->items[handle];
  uint32_t number = quantified->match.bindings[handle];
  Buffer text = {0};
  if (key == NO_LABEL)
    buffer_print(&text, "the label");
  else
    buffer_printf(&text, "`%.100s`", kinds_text(runtime->kinds, key));
  if (item->is_edge) {
    Edge edge = quantified->match.graph->edges[number];
    buffer_printf(&text, " of the edge from n%" PRIu32 " to n%" PRIu32, edge.source, edge.target);
  } else {
    buffer_printf(&text, " of the node n%" PRIu32, number);
  }
  if (item->name) buffer_printf(&text, " (`%.100s`)", item->name);
  buffer_print(&text, " to different values, ");
  value_literal(&text, earlier);
  buffer_print(&text, " and ");
  value_literal(&text, later);
  runtime_fail(runtime, STATUS_FAILED, position, "two matches set %s", buffer_string(&text));
  buffer_free(&text);
  return false;
}

// Whether the match in hand, which made `after` of `before`, left alone what an earlier match's recipe wrote.
static bool respects(const Quantified *quantified, const Update *update, const Recipe *earlier, KindId before,
                     KindId after) {
  const Kinds *kinds = quantified->match.runtime->kinds;
  const Kind *old = kinds_get(kinds, before), *made = kinds_get(kinds, after);
  const Recipe *own = &update->recipe;
  if (earlier->label != ANY_LABEL && own->label != ANY_LABEL && old->label != made->label)
    return refuse_values(quantified, update->handle, NO_LABEL, value_string(kinds_text(kinds, old->label)),
                         value_string(kinds_text(kinds, made->label)), (Position){0});
  for (uint32_t i = 0; i < own->field_count; i++) {
    Value was = kind_attribute(old, own->keys[i]), is = kind_attribute(made, own->keys[i]);
    for (uint32_t k = 0; k < earlier->field_count && !value_identical(was, is); k++)
      if (earlier->keys[k] == own->keys[i])
        return refuse_values(quantified, update->handle, own->keys[i], was, is, own->values[i].position);
  }
  return true;
}

static void note_writer(Quantified *quantified, const Update *update) {
  uint32_t *first = first_writer_of(quantified, update->handle);
  for (uint32_t at = *first; at; at = quantified->writers.items[at - 1].next)
    if (quantified->writers.items[at - 1].recipe == &update->recipe) return;
  scratch_push(quantified->arena, &quantified->writers, (Writer){&update->recipe, *first});
  *first = (uint32_t)quantified->writers.count;
}

// Within one match the later `set` counts, so only what the whole match did is held against the earlier ones.
static bool set_items(void *context, uint32_t level, const uint32_t *bindings) {
  Quantified *quantified = context;
  const Effect *effect = &quantified->levels[level];
  const Update *updates = effect->updates;
  Change *change = quantified->change;
  KindId *before = quantified->before;
  quantified->match.bindings = bindings;
  for (uint32_t i = 0; i < effect->update_count; i++) {
    const KindId *kind = edit_kind(effect, &updates[i], bindings, change);
    before[i] = kind ? *kind : NO_ITEM;
  }
  for (uint32_t i = 0; i < effect->update_count; i++) {
    KindId *kind = edit_kind(effect, &updates[i], bindings, change);
    if (kind && !recipe_make(&updates[i].recipe, effect->memo, &quantified->match, *kind, kind)) return false;
  }
  for (uint32_t i = 0; i < effect->update_count; i++) {
    const KindId *kind = edit_kind(effect, &updates[i], bindings, change);
    if (!kind || *kind == before[i]) continue;
    credit(quantified, level, updates[i].handle, bindings);
    for (uint32_t at = *first_writer_of(quantified, updates[i].handle); at; at = quantified->writers.items[at - 1].next)
      if (!respects(quantified, &updates[i], quantified->writers.items[at - 1].recipe, before[i], *kind)) return false;
  }
  for (uint32_t i = 0; i < effect->update_count; i++)
    if (before[i] != NO_ITEM) note_writer(quantified, &updates[i]);
  return !runtime_stopped(quantified->match.runtime);
}

static bool create_items(void *context, uint32_t level, const uint32_t *bindings) {
  Quantified *quantified = context;
  Change *change = quantified->change;
  quantified->match.bindings = bindings;
  quantified->first_new[level] = change_next_node(change);
  if (!edit_create(&quantified->levels[level], &quantified->match, quantified->first_new, change)) return false;
  for (int is_edge = 0; quantified->authors && is_edge < 2; is_edge++)
    while (quantified->authors->of_new[is_edge].count < (is_edge ? change->new_edges.count : change->new_nodes.count))
      vector_push(&quantified->authors->of_new[is_edge], (uint16_t)level);
  // New items all stay, so once they alone pass the limit there is no need to make more.
  return change_growth(change) <= LIMIT_GRAPH_ITEMS && !runtime_stopped(quantified->match.runtime);
}

static bool visit_all(Quantified *quantified, const uint32_t *at, size_t count, LevelVisitor visit) {
  for (; count && at; count--) at = application_visit(quantified->rule, at, visit, quantified);
  return at != NULL;
}

void quantified_apply(Quantified *quantified, const Valuation *applications, size_t count, Change *change,
                      Authors *authors) {
  quantified->match = *applications;
  quantified->change = change;
  quantified->authors = authors;
  quantified->writers.count = quantified->first_writer[false].count = quantified->first_writer[true].count = 0;
  for (int is_edge = 0; authors && is_edge < 2; is_edge++) {
    vector_reserve(&authors->of_old[is_edge],
                   is_edge ? applications->graph->edge_count : applications->graph->node_count);
    authors->of_new[is_edge].count = 0;
  }
  if (quantified->deletes && !visit_all(quantified, applications->bindings, count, delete_items)) return;
  if (quantified->sets && !visit_all(quantified, applications->bindings, count, set_items)) return;
  if (quantified->creates) visit_all(quantified, applications->bindings, count, create_items);
}
