#include "worker/rewrite/parallel.h"

#include "proto/base/limits.h"
#include "proto/base/text.h"
#include "proto/rule/application.h"
#include "worker/rewrite/quantified.h"

#include <stdlib.h>

void match_set_free(MatchSet *set) {
  free(set->bindings.items);
  free(set->roles.items);
  *set = (MatchSet){0};
}

void match_set_start(MatchSet *set, const Effect *effect, const Graph *graph) {
  set->effect = effect;
  set->node_count = graph->node_count;
  set->count = set->bindings.count = 0;
  vector_reserve(&set->bindings, effect->handle_count);
  vector_reserve(&set->roles, graph_items(graph));
  for (; set->roles.count < graph_items(graph); set->roles.count++) set->roles.items[set->roles.count] = 0;
}

static inline uint8_t *roles_of(MatchSet *set, uint32_t handle, uint32_t item) {
  return &set->roles.items[item + (set->effect->call.definition->items[handle].is_edge ? set->node_count : 0)];
}

static inline bool conflict(MatchSet *set, const uint8_t *earlier, uint8_t own) {
  if (!*earlier || !(((*earlier | own) & ROLE_DELETED) || (*earlier & own & ROLE_SET))) return false;
  set->contested = (size_t)(earlier - set->roles.items);
  set->by_deletion = (*earlier | own) & ROLE_DELETED;
  return true;
}

// One round through the matches of an application with levels.
typedef struct {
  MatchSet *set;
  enum { ROUND_CHECK, ROUND_MARK, ROUND_CLEAR } task;
} Round;

static bool visit_roles(void *context, uint32_t level, const uint32_t *bindings) {
  const Round *round = context;
  const Effect *effect = quantified_level(round->set->effect->quantified, level);
  for (uint32_t handle = 0; handle < effect->handle_count; handle++) {
    uint8_t own = effect->roles[handle];
    if (!own || bindings[handle] == NO_ITEM) continue;
    uint8_t *roles = roles_of(round->set, handle, bindings[handle]);
    if (round->task != ROUND_CHECK)
      *roles = round->task == ROUND_MARK ? *roles | own : 0;
    else if (conflict(round->set, roles, own))
      return false;
  }
  return true;
}

static bool add_application(MatchSet *set, const uint32_t *application) {
  const Definition *rule = set->effect->call.definition;
  if (!application_visit(rule, application, visit_roles, &(Round){set, ROUND_CHECK})) return false;
  const uint32_t *end = application_visit(rule, application, visit_roles, &(Round){set, ROUND_MARK});
  while (application < end) vector_push(&set->bindings, *application++);
  set->count++;
  return true;
}

bool match_set_add(MatchSet *set, const uint32_t *bindings) {
  const Effect *effect = set->effect;
  if (effect->quantified) return add_application(set, bindings);
  for (uint32_t handle = 0; handle < effect->handle_count; handle++)
    if (bindings[handle] != NO_ITEM && conflict(set, roles_of(set, handle, bindings[handle]), effect->roles[handle]))
      return false;
  for (uint32_t handle = 0; handle < effect->handle_count; handle++) {
    vector_push(&set->bindings, bindings[handle]);
    if (bindings[handle] != NO_ITEM) *roles_of(set, handle, bindings[handle]) |= effect->roles[handle];
  }
  set->count++;
  return true;
}

void match_set_close(MatchSet *set) {
  const uint32_t *item = set->bindings.items;
  if (set->effect->quantified) {
    for (size_t match = 0; match < set->count; match++)
      item = application_visit(set->effect->call.definition, item, visit_roles, &(Round){set, ROUND_CLEAR});
    return;
  }
  for (size_t match = 0; match < set->count; match++)
    for (uint32_t handle = 0; handle < set->effect->handle_count; handle++, item++)
      if (*item != NO_ITEM) *roles_of(set, handle, *item) = 0;
}

typedef struct {
  MatchSet *set;
  uint64_t limit;
  bool conflict;
} Gathering;

static Flow gather_match(void *context, const Valuation *match) {
  Gathering *gathering = context;
  gathering->conflict = !match_set_add(gathering->set, match->bindings);
  if (gathering->set->bindings.count > LIMIT_BINDINGS) {
    runtime_fail(match->runtime, STATUS_FAILED, (Position){0},
                 "the matches to apply at once bind more than the limit of %d nodes and edges", LIMIT_BINDINGS);
    return FLOW_FAILED;
  }
  return gathering->conflict || gathering->set->count >= gathering->limit ? FLOW_DONE : FLOW_ON;
}

static void describe_conflict(Buffer *out, const MatchSet *set, const Host *host) {
  bool is_edge = set->contested >= set->node_count;
  size_t item = set->contested - (is_edge ? set->node_count : 0);
  const char *label = kinds_text(host->kinds, (is_edge ? host->edge_labels.items : host->node_labels.items)[item]);
  buffer_print(out, "the matches of `");
  call_text(out, set->effect->call);
  buffer_printf(out, "` conflict, so applying them at once gave nothing for a graph: %s %s %zu",
                set->by_deletion ? "one deletes and another binds" : "two of them set", is_edge ? "edge" : "node",
                item);
  if (!label) return;
  buffer_print(out, " (");
  text_printable(out, label, false);
  buffer_byte(out, ')');
}

bool match_set_gather(MatchSet *set, const Effect *effect, Matcher *matcher, const Host *host, uint64_t limit,
                      Buffer *conflict_text) {
  Gathering gathering = {set, limit, false};
  match_set_start(set, effect, &host->graph);
  Flow flow = matcher_run(matcher, host, NULL, gather_match, &gathering);
  match_set_close(set);
  if (gathering.conflict && conflict_text && !conflict_text->size) describe_conflict(conflict_text, set, host);
  return flow != FLOW_FAILED && !gathering.conflict && set->count;
}
