#include "proto/rule/application.h"

#include "proto/base/limits.h"

typedef struct {
  const Definition *rule;
  const uint32_t *at;
  size_t left;
  LevelVisitor visit;
  void *context;
  uint32_t *bindings;
} Reading;

static bool read_match(Reading *reading, uint32_t level, const Pattern *pattern, uint32_t end) {
  if (reading->left < pattern->item_count) return false;
  reading->left -= pattern->item_count;
  for (uint32_t i = 0; i < pattern->item_count; i++) reading->bindings[pattern->first_item + i] = *reading->at++;
  if (!reading->visit(reading->context, level, reading->bindings)) return false;
  const Level *levels = reading->rule->levels;
  bool chooses = level && levels[level].quantifier == LEVEL_EITHER;
  uint32_t taken = 0;
  for (uint32_t inner = level + 1; inner < end; inner = levels[inner].end) {
    if (reading->left-- == 0) return false;
    uint32_t count = *reading->at++;
    Quantifier quantifier = levels[inner].quantifier;
    bool several = quantifier == LEVEL_FORALL && levels[inner].pattern.item_count;
    bool needed = quantifier == LEVEL_EITHER || (quantifier == LEVEL_EXISTS && !chooses);
    if (count > 1 ? !several : count == 0 && needed) return false;
    taken += count;
    for (; count; count--)
      if (!read_match(reading, inner, &levels[inner].pattern, levels[inner].end)) return false;
  }
  return !chooses || taken == 1;
}

static bool read_application(Reading *reading) {
  uint32_t bindings[LIMIT_PATTERN_ITEMS];
  reading->bindings = bindings;
  bool whole = read_match(reading, 0, &reading->rule->pattern, reading->rule->level_count);
  reading->bindings = NULL;
  return whole;
}

const uint32_t *application_visit(const Definition *rule, const uint32_t *application, LevelVisitor visit,
                                  void *context) {
  Reading reading = {rule, application, SIZE_MAX, visit, context, NULL};
  return read_application(&reading) ? reading.at : NULL;
}

typedef struct {
  const Definition *rule;
  const Graph *graph;
} Fitting;

static bool match_fits(void *context, uint32_t level, const uint32_t *bindings) {
  const Definition *rule = ((const Fitting *)context)->rule;
  const Graph *graph = ((const Fitting *)context)->graph;
  const Pattern *pattern = level ? &rule->levels[level].pattern : &rule->pattern;
  for (uint32_t handle = pattern->first_item; handle < pattern->first_item + pattern->item_count; handle++) {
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

bool application_fits(const Definition *rule, const Graph *graph, const uint32_t *numbers, size_t count,
                      size_t *length) {
  Reading reading = {rule, numbers, count, match_fits, &(Fitting){rule, graph}, NULL};
  bool fits = read_application(&reading);
  *length = count - reading.left;
  return fits;
}
