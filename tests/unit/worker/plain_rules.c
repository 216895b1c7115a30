#include "tests/unit/worker/plain_rules.h"

#include "tests/unit/unit.h"
#include "tests/unit/worker/rule_samples.h"

enum { MOST_HANDLES = 64 };

void desk_open(Desk *desk, uint64_t seed) {
  *desk = (Desk){.runtime = {.kinds = kinds_new(), .stop = &desk->stop}};
  for (uint32_t i = 0; i < 6; i++) random_kind(&seed, desk->runtime.kinds, random_below(&seed, 2));
}

void desk_close(Desk *desk) {
  kinds_destroy(desk->runtime.kinds);
  runtime_free(&desk->runtime);
  arena_free(&desk->arena);
}

static Value evaluate(Desk *desk, Call call, const Graph *graph, const uint32_t *bindings, const Formula *formula) {
  Arena arena = {0};
  Term term = term_compile(&(Compilation){&desk->runtime, &arena, call}, &formula->expr, NULL);
  Value value = term_evaluate(&term, &(Valuation){&desk->runtime, graph, .bindings = bindings});
  require(!desk->runtime.failed);
  arena_free(&arena);
  return value;
}

typedef struct {
  Desk *desk;
  Call call;
  const Graph *graph;
  uint32_t bindings[MOST_HANDLES];
  const Pattern *binder[MOST_HANDLES]; // NULL until the handle has had its turn
  Rows rows;
} Hunt;

static const Kind *kind_at(const Hunt *hunt, uint32_t handle) {
  uint32_t item = hunt->bindings[handle];
  bool is_edge = hunt->call.definition->items[handle].is_edge;
  return kinds_get(hunt->desk->runtime.kinds, is_edge ? hunt->graph->edges[item].kind : hunt->graph->nodes[item]);
}

static bool names_only_bound(const Hunt *hunt, const Expr *expr) {
  if (expr->op == EXPR_HANDLE || expr->op == EXPR_ATTRIBUTE) return hunt->binder[expr->index] != NULL;
  for (uint32_t i = 0; i < expr->operand_count; i++)
    if (!names_only_bound(hunt, &expr->operands[i])) return false;
  return true;
}

// Passes over the fields that cannot be tried yet.
static bool fields_hold(Hunt *hunt, uint32_t handle) {
  const Item *item = &hunt->call.definition->items[handle];
  for (uint32_t i = 0; i < item->field_count && hunt->bindings[handle] != NO_ITEM; i++) {
    if (!names_only_bound(hunt, &item->fields[i].value.expr)) continue;
    Value wanted = evaluate(hunt->desk, hunt->call, hunt->graph, hunt->bindings, &item->fields[i].value);
    Symbol key = kinds_symbol(hunt->desk->runtime.kinds, item->fields[i].key);
    if (!value_equal(kind_attribute(kind_at(hunt, handle), key), wanted)) return false;
  }
  return true;
}

static bool is_candidate(Hunt *hunt, uint32_t handle) {
  const Definition *definition = hunt->call.definition;
  const Item *item = &definition->items[handle];
  uint32_t bound = hunt->bindings[handle];
  Symbol label = kinds_symbol(hunt->desk->runtime.kinds, item->label.text);
  if (item->label.text && kind_at(hunt, handle)->label != label) return false;
  if (item->is_edge && (hunt->graph->edges[bound].source != hunt->bindings[item->source] ||
                        hunt->graph->edges[bound].target != hunt->bindings[item->target]))
    return false;
  for (uint32_t other = 0; other < definition->item_count; other++) {
    bool same = other != handle && hunt->binder[other] && definition->items[other].is_edge == item->is_edge &&
                hunt->bindings[other] == bound;
    if (same && (hunt->binder[other] != hunt->binder[handle] || (definition->flags & MATCH_INJECTIVE))) return false;
  }
  return !item->optional || fields_hold(hunt, handle);
}

static bool names(const Definition *rule, const uint32_t *bindings, uint32_t handle, bool is_edge, uint32_t item) {
  return item != NO_ITEM && rule->items[handle].is_edge == is_edge && bindings[handle] == item;
}

static bool names_deleted(const Definition *rule, const uint32_t *bindings, bool is_edge, uint32_t item) {
  for (uint32_t i = 0; i < rule->deleted_count; i++)
    if (names(rule, bindings, rule->deleted[i], is_edge, item)) return true;
  return false;
}

static bool glues(const Hunt *hunt) {
  const Definition *rule = hunt->call.definition;
  const uint32_t *bindings = hunt->bindings;
  for (uint32_t i = 0; i < rule->deleted_count && (rule->flags & MATCH_IDENTIFICATION); i++)
    for (uint32_t other = 0, handle = rule->deleted[i]; other < rule->pattern.item_count; other++)
      if (other != handle && names(rule, bindings, other, rule->items[handle].is_edge, bindings[handle])) return false;
  for (uint32_t i = 0; i < hunt->graph->edge_count && (rule->flags & MATCH_DANGLING); i++) {
    Edge edge = hunt->graph->edges[i];
    bool loses_end =
        names_deleted(rule, bindings, false, edge.source) || names_deleted(rule, bindings, false, edge.target);
    if (loses_end && !names_deleted(rule, bindings, true, i)) return false;
  }
  return true;
}

static bool extend(Hunt *hunt, const Pattern *pattern);

static bool accept(Hunt *hunt, const Pattern *pattern) {
  const Definition *definition = hunt->call.definition;
  for (uint32_t i = 0; i < pattern->item_count; i++)
    if (!fields_hold(hunt, pattern->first_item + i)) return false;
  for (uint32_t i = 0; i < pattern->condition_count; i++)
    if (!value_identical(evaluate(hunt->desk, hunt->call, hunt->graph, hunt->bindings, &pattern->conditions[i]),
                         value_boolean(true)))
      return false;
  for (uint32_t i = 0; i < pattern->nac_count; i++)
    if (extend(hunt, &pattern->nacs[i])) return false;
  if (pattern != &definition->pattern) return true;
  if (!glues(hunt) || (definition->kind == DEFINITION_CONDITIONAL && extend(hunt, &definition->then))) return false;
  Row row = {0};
  memcpy(row.bindings, hunt->bindings, pattern->item_count * sizeof(uint32_t));
  vector_push(&hunt->rows, row);
  return true;
}

// Required nodes, then edges; optional nodes; the required edges that end at those; optional edges.
static int turn_of(const Definition *definition, const Pattern *pattern, const Item *item) {
  if (!item->is_edge) return item->optional ? 2 : 0;
  if (item->optional) return 4;
  bool waits = false;
  for (uint32_t i = pattern->first_item; i < pattern->first_item + pattern->item_count; i++)
    waits = waits || ((i == item->source || i == item->target) && definition->items[i].optional);
  return waits ? 3 : 1;
}

// Whether the rest of the pattern can be bound in at least one way.
static bool extend(Hunt *hunt, const Pattern *pattern) {
  const Definition *definition = hunt->call.definition;
  const Item *items = definition->items;
  uint32_t handle = NO_ITEM;
  for (uint32_t i = pattern->first_item; i < pattern->first_item + pattern->item_count; i++)
    if (!hunt->binder[i] &&
        (handle == NO_ITEM || turn_of(definition, pattern, &items[i]) < turn_of(definition, pattern, &items[handle])))
      handle = i;
  if (handle == NO_ITEM) return accept(hunt, pattern);
  bool has_candidate = false, found = false;
  hunt->binder[handle] = pattern;
  for (uint32_t item = 0; item < (items[handle].is_edge ? hunt->graph->edge_count : hunt->graph->node_count); item++) {
    hunt->bindings[handle] = item;
    if (!is_candidate(hunt, handle)) continue;
    has_candidate = true;
    found |= extend(hunt, pattern);
  }
  hunt->bindings[handle] = NO_ITEM;
  if (items[handle].optional && !has_candidate) found = extend(hunt, pattern);
  hunt->binder[handle] = NULL;
  return found;
}

Rows plain_matches(Desk *desk, Call call, const Graph *graph) {
  Hunt hunt = {.desk = desk, .call = call, .graph = graph};
  extend(&hunt, &call.definition->pattern);
  return hunt.rows;
}

typedef struct {
  Rows rows;
  uint32_t width;
} Catch;

static Flow keep_row(void *context, const Valuation *match) {
  Catch *caught = context;
  Row row = {0};
  memcpy(row.bindings, match->bindings, caught->width * sizeof(uint32_t));
  vector_push(&caught->rows, row);
  return FLOW_ON;
}

Rows planned_matches(Matcher *matcher, const Host *host, const uint32_t *from) {
  Catch caught = {.width = matcher_shapes(matcher)->top->end};
  assert_int_equal(matcher_run(matcher, host, from, keep_row, &caught), FLOW_ON);
  return caught.rows;
}

bool plain_deletes(const Definition *rule, const Graph *graph, const Row *rows, size_t count, bool is_edge,
                   uint32_t item) {
  for (size_t i = 0; i < count; i++)
    if (names_deleted(rule, rows[i].bindings, is_edge, item)) return true;
  return is_edge && (plain_deletes(rule, graph, rows, count, false, graph->edges[item].source) ||
                     plain_deletes(rule, graph, rows, count, false, graph->edges[item].target));
}

static bool disturbs(const Definition *rule, const Graph *graph, const Row *a, const Row *b) {
  for (uint32_t handle = 0; handle < rule->pattern.item_count; handle++)
    if (b->bindings[handle] != NO_ITEM &&
        plain_deletes(rule, graph, a, 1, rule->items[handle].is_edge, b->bindings[handle]))
      return true;
  for (uint32_t i = 0; i < rule->assignment_count; i++)
    for (uint32_t k = 0, handle = rule->assignments[i].handle; k < rule->assignment_count; k++)
      if (names(rule, b->bindings, rule->assignments[k].handle, rule->items[handle].is_edge, a->bindings[handle]))
        return true;
  return false;
}

static KindId written_over(Desk *desk, Call rule, const Graph *graph, const Row *row, Kind old, const Assignment *set) {
  Kinds *kinds = desk->runtime.kinds;
  Attribute attributes[8];
  size_t count = 0;
  for (; count < old.attribute_count; count++) attributes[count] = old.attributes[count];
  for (uint32_t i = 0; i < set->field_count; i++)
    attributes[count++] = (Attribute){kinds_symbol(kinds, set->fields[i].key),
                                      evaluate(desk, rule, graph, row->bindings, &set->fields[i].value)};
  return kinds_intern(kinds, set->label.text ? kinds_symbol(kinds, set->label.text) : old.label, attributes, count);
}

// Sets and creates in `work`, which starts as a copy of `graph`. Nothing is deleted yet.
static void write_and_create(Desk *desk, Call call, const Graph *graph, const Row *row, Graph *work) {
  const Definition *rule = call.definition;
  for (uint32_t i = 0; i < rule->assignment_count; i++) {
    const Assignment *set = &rule->assignments[i];
    uint32_t item = row->bindings[set->handle];
    if (item == NO_ITEM) continue;
    KindId *kind = rule->items[set->handle].is_edge ? &work->edges[item].kind : &work->nodes[item];
    *kind = written_over(desk, call, graph, row, *kinds_get(desk->runtime.kinds, *kind), set);
  }
  uint32_t nodes[MOST_HANDLES];
  memcpy(nodes, row->bindings, sizeof row->bindings);
  for (int edges = 0; edges < 2; edges++)
    for (uint32_t handle = rule->item_count - rule->created_count; handle < rule->item_count; handle++) {
      const Item *item = &rule->items[handle];
      if (item->is_edge != edges) continue;
      KindId kind = written_over(desk, call, graph, row, (Kind){0},
                                 &(Assignment){0, item->label, item->field_count, item->fields});
      if (!edges)
        nodes[handle] = graph_add_node(work, kind);
      else if (nodes[item->source] != NO_ITEM && nodes[item->target] != NO_ITEM)
        graph_add_edge(work, nodes[item->source], nodes[item->target], kind);
    }
}

bool plain_rewrite(Desk *desk, Call rule, const Graph *graph, const Row *rows, size_t count, Graph *result) {
  for (size_t a = 0; a < count; a++)
    for (size_t b = 0; b < count; b++)
      if (a != b && disturbs(rule.definition, graph, &rows[a], &rows[b])) return false;
  Graph work = {0};
  graph_copy(&work, graph);
  for (size_t i = 0; i < count; i++) write_and_create(desk, rule, graph, &rows[i], &work);
  uint32_t *places = memory_new(work.node_count, sizeof *places);
  result->node_count = result->edge_count = 0;
  for (uint32_t i = 0; i < work.node_count; i++)
    if (!plain_deletes(rule.definition, &work, rows, count, false, i))
      places[i] = graph_add_node(result, work.nodes[i]);
  for (uint32_t i = 0; i < work.edge_count; i++)
    if (!plain_deletes(rule.definition, &work, rows, count, true, i))
      graph_add_edge(result, places[work.edges[i].source], places[work.edges[i].target], work.edges[i].kind);
  free(places);
  graph_free(&work);
  return true;
}
