#include "worker/match/dangling.h"

#include "proto/rule/application.h"
#include "worker/match/scratch.h"

// An item is in the set if its stamp is the current one, so emptying the set costs nothing.
typedef struct {
  VECTOR(uint32_t) stamps;
  uint32_t current;
} ItemSet;

struct Dangling {
  const Definition *rule;
  const Shapes *shapes;
  Arena *arena;
  const Host *host;
  VECTOR(uint32_t) deleters; // the edge handles that some level deletes
  ItemSet deleted_edges, cleared_nodes;
  ItemSet hopeful_nodes, hopeless_nodes;
  bool *cuts_edges; // by level: it or one inside it deletes an edge
  enum { SURVEY_NONE, SURVEY_DONE, SURVEY_FAILED } survey;
  ItemSet deletable_edges; // if the survey is done
};

static void set_clear(ItemSet *set, Arena *arena, uint32_t count) {
  scratch_reserve(arena, &set->stamps, count);
  if (++set->current) return;
  memset(set->stamps.items, 0, set->stamps.capacity * sizeof(uint32_t));
  set->current = 1;
}

static inline bool set_has(const ItemSet *set, uint32_t item) { return set->stamps.items[item] == set->current; }
static inline void set_add(ItemSet *set, uint32_t item) { set->stamps.items[item] = set->current; }

Dangling *dangling_new(const Definition *rule, const Shapes *shapes, Arena *arena) {
  Dangling dangling = {rule, shapes, arena, .cuts_edges = arena_new(arena, rule->level_count, sizeof(bool))};
  bool deletes_node = false;
  for (uint32_t number = rule->level_count; number-- > 0;) {
    const Level *level = &rule->levels[number];
    for (uint32_t i = 0; i < level->deleted_count; i++) {
      bool is_edge = rule->items[level->deleted[i]].is_edge;
      if (is_edge) scratch_push(arena, &dangling.deleters, level->deleted[i]);
      dangling.cuts_edges[number] |= is_edge;
      deletes_node |= !is_edge;
    }
    for (uint32_t inner = number + 1; inner < level->end; inner = rule->levels[inner].end)
      dangling.cuts_edges[number] |= dangling.cuts_edges[inner];
  }
  return deletes_node && (rule->flags & MATCH_DANGLING) ? arena_copy(arena, &dangling, 1, sizeof dangling) : NULL;
}

// What the level's deleted handle at this place binds, if that is an edge, or a node; else NO_ITEM.
static uint32_t deleted_item(const Dangling *dangling, const Level *level, uint32_t place, bool edge,
                             const uint32_t *bindings) {
  uint32_t handle = level->deleted[place];
  return dangling->rule->items[handle].is_edge == edge ? bindings[handle] : NO_ITEM;
}

typedef bool (*EdgeTest)(const Dangling *dangling, uint32_t edge, const uint32_t *bindings);

static inline bool all_edges(const Dangling *dangling, uint32_t node, EdgeTest test, const uint32_t *bindings) {
  const Incidence *incidence = &dangling->host->incidence.items[node];
  FOR_EACH_ITEM (edge, &incidence->out)
    if (!test(dangling, edge, bindings)) return false;
  FOR_EACH_ITEM (edge, &incidence->in)
    if (!test(dangling, edge, bindings)) return false;
  return true;
}

static void add_edges(const Dangling *dangling, ItemSet *set, const Level *level, const uint32_t *bindings) {
  for (uint32_t i = 0; i < level->deleted_count; i++) {
    uint32_t edge = deleted_item(dangling, level, i, true, bindings);
    if (edge != NO_ITEM) set_add(set, edge);
  }
}

static bool note_edges(void *context, uint32_t number, const uint32_t *bindings) {
  Dangling *dangling = context;
  add_edges(dangling, &dangling->deleted_edges, &dangling->rule->levels[number], bindings);
  return true;
}

static bool is_deleted(const Dangling *dangling, uint32_t edge, const uint32_t *bindings) {
  (void)bindings;
  return set_has(&dangling->deleted_edges, edge);
}

static bool clear_nodes(void *context, uint32_t number, const uint32_t *bindings) {
  Dangling *dangling = context;
  const Level *level = &dangling->rule->levels[number];
  for (uint32_t i = 0; i < level->deleted_count; i++) {
    uint32_t node = deleted_item(dangling, level, i, false, bindings);
    if (node == NO_ITEM || set_has(&dangling->cleared_nodes, node)) continue;
    if (!all_edges(dangling, node, is_deleted, bindings)) return false;
    set_add(&dangling->cleared_nodes, node);
  }
  return true;
}

bool dangling_in(Dangling *dangling, const Host *host, const uint32_t *application) {
  dangling->host = host;
  set_clear(&dangling->deleted_edges, dangling->arena, host->graph.edge_count);
  set_clear(&dangling->cleared_nodes, dangling->arena, host->graph.node_count);
  application_visit(dangling->rule, application, note_edges, dangling);
  return !application_visit(dangling->rule, application, clear_nodes, dangling);
}

void dangling_start(Dangling *dangling, const Host *host) {
  dangling->host = host;
  dangling->survey = SURVEY_NONE;
  set_clear(&dangling->hopeful_nodes, dangling->arena, host->graph.node_count);
  set_clear(&dangling->hopeless_nodes, dangling->arena, host->graph.node_count);
}

static bool may_bind(const Slot *slot, Symbol label) { return slot->label == ANY_LABEL || slot->label == label; }

static bool may_end_at(const Dangling *dangling, uint32_t handle, uint32_t node, const uint32_t *bindings) {
  const Slot *slot = &dangling->shapes->slots[handle];
  return slot->shape == dangling->shapes->top ? bindings[handle] == node
                                              : may_bind(slot, dangling->host->node_labels.items[node]);
}

static bool may_be_deleted(const Dangling *dangling, uint32_t edge, const uint32_t *bindings) {
  if (dangling->survey == SURVEY_DONE) return set_has(&dangling->deletable_edges, edge);
  const Host *host = dangling->host;
  for (size_t i = 0; i < dangling->deleters.count; i++) {
    uint32_t handle = dangling->deleters.items[i];
    const Slot *slot = &dangling->shapes->slots[handle];
    if (slot->shape == dangling->shapes->top
            ? bindings[handle] == edge
            : may_bind(slot, host->edge_labels.items[edge]) &&
                  may_end_at(dangling, slot->source, host->graph.edges[edge].source, bindings) &&
                  may_end_at(dangling, slot->target, host->graph.edges[edge].target, bindings))
      return true;
  }
  return false;
}

bool dangling_is_sure(Dangling *dangling, uint32_t number, const uint32_t *bindings) {
  const Level *level = &dangling->rule->levels[number];
  for (uint32_t i = 0; i < level->deleted_count; i++) {
    uint32_t node = deleted_item(dangling, level, i, false, bindings);
    if (node == NO_ITEM || set_has(&dangling->hopeful_nodes, node)) continue;
    bool hopeless = set_has(&dangling->hopeless_nodes, node) || !all_edges(dangling, node, may_be_deleted, bindings);
    set_add(hopeless ? &dangling->hopeless_nodes : &dangling->hopeful_nodes, node);
    if (hopeless) return true;
  }
  return false;
}

typedef struct {
  Dangling *dangling;
  Search *search;
  uint32_t level;
} Survey;

static Flow survey_match(void *context, const Valuation *match) {
  const Survey *survey = context;
  Dangling *dangling = survey->dangling;
  const Level *levels = dangling->rule->levels, *level = &levels[survey->level];
  add_edges(dangling, &dangling->deletable_edges, level, match->bindings);
  Flow flow = FLOW_ON;
  for (uint32_t inner = survey->level + 1; inner < level->end && flow == FLOW_ON; inner = levels[inner].end)
    if (dangling->cuts_edges[inner])
      flow = search_within(survey->search, survey->search->plans->levels[inner], NULL, survey_match,
                           &(Survey){dangling, survey->search, inner});
  return flow;
}

void dangling_survey(Dangling *dangling, Search *search) {
  Runtime *runtime = search->valuation.runtime;
  if (dangling->survey != SURVEY_NONE || runtime->failed) return;
  set_clear(&dangling->deletable_edges, dangling->arena, dangling->host->graph.edge_count);
  set_clear(&dangling->hopeful_nodes, dangling->arena, dangling->host->graph.node_count);
  survey_match(&(Survey){dangling, search, 0}, &search->valuation);
  // An expression may fail at a match that no application would have come to.
  dangling->survey = runtime->failed ? SURVEY_FAILED : SURVEY_DONE;
  if (runtime->failed && !runtime_stopped(runtime)) runtime_recover(runtime);
}
