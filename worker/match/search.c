#include "worker/match/search.h"

#include "worker/match/link.h"
#include "worker/match/readings.h"
#include "worker/match/scan.h"
#include "worker/match/window.h"

typedef Flow (*Mover)(Search *search, const Move *move);
static inline Flow make(Search *search, const Move *move);

// The loops here are for short lists, which are flat, and keep their places through a visitor's trials.
INLINE uint32_t start_of(const Search *search, const ItemList *list, const Demand *demand) {
  return search->from ? items_seek(list->flat, list->count, search->from[demand->handle]) : 0;
}

static Flow move_node(Search *search, const Move *move) {
  if (runtime_stopped(search->valuation.runtime)) return FLOW_FAILED;
  const Host *host = search->host;
  const ItemList *list = &host_labelled(host, move->node.label)->nodes;
  if (list->count >= search->scanned_list) return scan_move(search, move);
  for (uint32_t i = start_of(search, list, &move->node), count = list->count; i < count; i++) {
    uint32_t node = list->flat[i];
    if (!take(search, &move->node, node, &host->graph.nodes[node])) continue;
    Flow flow = make(search, move + 1);
    if (flow != FLOW_ON) return flow;
  }
  return FLOW_ON;
}

static Flow move_any_node(Search *search, const Move *move) {
  if (runtime_stopped(search->valuation.runtime)) return FLOW_FAILED;
  const Graph *graph = &search->host->graph;
  if (graph->node_count >= search->scanned_list) return scan_move(search, move);
  for (uint32_t node = search->from ? search->from[move->node.handle] : 0; node < graph->node_count; node++) {
    if (!take(search, &move->node, node, &graph->nodes[node])) continue;
    Flow flow = make(search, move + 1);
    if (flow != FLOW_ON) return flow;
  }
  return FLOW_ON;
}

static Flow move_join(Search *search, const Move *move) {
  return runtime_stopped(search->valuation.runtime) ? FLOW_FAILED : scan_move(search, move);
}

// In a small graph, unnamed edges are not gone through: the nodes that have them all are an intersection of words.
INLINE Flow move_by_neighbours(Search *search, const Move *move, MoveKind kind) {
  const Host *host = search->host;
  const uint32_t *bindings = search->bindings;
  uint64_t nodes =
      host_neighbours(host, bindings[kind == MOVE_IN ? move->target : move->source], kind != MOVE_IN, move->edge.label);
  if (kind == MOVE_BETWEEN) return nodes >> bindings[move->target] & 1 ? make(search, move + 1) : FLOW_ON;
  const Move *next = move + move->unnamed;
  for (const Move *closing = move + 1; closing < next; closing++) {
    bool outward = closing->target == move->node.handle;
    uint32_t end = bindings[outward ? closing->source : closing->target];
    nodes &= end == NO_ITEM ? 0 : host_neighbours(host, end, outward, closing->edge.label);
  }
  for (; nodes; nodes &= nodes - 1) {
    if (!take_node(search, &move->node, (uint32_t)__builtin_ctzll(nodes))) continue;
    Flow flow = make(search, next);
    if (flow != FLOW_ON) return flow;
  }
  return FLOW_ON;
}

INLINE Flow move_through_list(Search *search, const Move *move, MoveKind kind) {
  const ItemList *list = edge_candidates(search, move, kind);
  if (list->count >= search->scanned_list) return scan_move(search, move);
  for (uint32_t i = start_of(search, list, &move->edge), count = list->count; i < count; i++) {
    if (!take_edge(search, move, kind, list->flat[i])) continue;
    Flow flow = make(search, move + 1);
    if (flow != FLOW_ON) return flow;
  }
  return FLOW_ON;
}

INLINE Flow move_along(Search *search, const Move *move, MoveKind kind) {
  if (has_source(kind) && search->bindings[move->source] == NO_ITEM) return FLOW_ON;
  if (has_target(kind) && search->bindings[move->target] == NO_ITEM) return FLOW_ON;
  if (runtime_stopped(search->valuation.runtime)) return FLOW_FAILED;
  if (kind != MOVE_EDGE && move->unnamed && search->host->graph.node_count <= WORD_NODES && !search->recording)
    return move_by_neighbours(search, move, kind);
  return move_through_list(search, move, kind);
}

static Flow move_edge(Search *search, const Move *move) { return move_along(search, move, MOVE_EDGE); }
static Flow move_out(Search *search, const Move *move) { return move_along(search, move, MOVE_OUT); }
static Flow move_in(Search *search, const Move *move) { return move_along(search, move, MOVE_IN); }
static Flow move_between(Search *search, const Move *move) { return move_along(search, move, MOVE_BETWEEN); }

bool search_take_mate(Search *search, const Move *move) {
  if (search->recording) read_mate(search, move);
  uint32_t mate = link_mate(search->host, search->bindings[move->edge.handle - 1]);
  return mate != NO_ITEM && take(search, &move->edge, mate, &search->host->graph.edges[mate].kind);
}

static Flow move_mate(Search *search, const Move *move) {
  return search_take_mate(search, move) ? make(search, move + 1) : FLOW_ON;
}

static Flow move_walk(Search *search, const Move *move) {
  uint32_t start = search->bindings[move->source];
  if (start == NO_ITEM) return FLOW_ON;
  size_t place = search->from ? path_place(move->path, move->backward, start, search->from[move->node.handle]) : 0;
  for (uint32_t node; (node = path_end(move->path, move->backward, start, place)) != NO_ITEM; place++) {
    if (!take_node(search, &move->node, node)) continue;
    Flow flow = make(search, move + 1);
    if (flow != FLOW_ON) return flow;
  }
  Runtime *runtime = search->valuation.runtime;
  return runtime->failed || runtime_stopped(runtime) ? FLOW_FAILED : FLOW_ON;
}

static Flow move_optional(Search *search, const Move *move) {
  search->has_candidate[move->handle] = false;
  Flow flow = make(search, move + 1);
  if (flow != FLOW_ON || search->has_candidate[move->handle]) return flow;
  search->bindings[move->handle] = NO_ITEM;
  if (move[2].kind == MOVE_MATE) search->bindings[move[2].edge.handle] = NO_ITEM;
  return make(search, move + move->skip);
}

static Flow move_candidate(Search *search, const Move *move) {
  search->has_candidate[move->handle] = true;
  return make(search, move + 1);
}

static bool all_deleted(const Search *search, const ItemList *edges) {
  const Shapes *shapes = search->shapes;
  FOR_EACH_ITEM (edge, edges) {
    uint32_t k = 0;
    while (k < shapes->deleted_edge_count && search->bindings[shapes->deleted_edges[k]] != edge) k++;
    if (k == shapes->deleted_edge_count) return false;
  }
  return true;
}

INLINE Value attribute_of(const Search *search, const Term *term) {
  const Host *host = search->host;
  uint32_t item = search->bindings[term->handle];
  if (item == NO_ITEM) return value_null();
  KindId kind = term->is_edge ? host->graph.edges[item].kind : host->graph.nodes[item];
  return kind_attribute(kinds_get(host->kinds, kind), term->key);
}

static bool is_true(const Search *search, const Term *term) {
  // The commonest condition by far cannot fail, and needs no evaluator.
  const Term *sides = term->operands;
  if (term->op == EXPR_EQUAL && sides[0].op == EXPR_ATTRIBUTE && sides[1].op == EXPR_ATTRIBUTE)
    return interned_equal(attribute_of(search, &sides[0]), attribute_of(search, &sides[1]));
  Runtime *runtime = search->valuation.runtime;
  if (runtime_stopped(runtime)) return false;
  runtime_release_strings(runtime);
  Value value = term_evaluate(term, &search->valuation);
  return value.type == VALUE_BOOLEAN && value.boolean && !runtime->failed;
}

// False on a failure too.
INLINE bool passes(Search *search, const PlannedFilter *test) {
  if (test->nac) {
    const uint32_t *from = search->from;
    search->from = NULL;
    Flow flow = make(search, test->nac);
    search->from = from;
    return flow == FLOW_ON;
  }
  if (search->recording) read_filter(search, test);
  const Filter *filter = test->filter;
  if (filter->kind == FILTER_CONDITION) return is_true(search, filter->term);
  uint32_t item = search->bindings[filter->handle];
  if (item == NO_ITEM) return !filter->path;
  if (filter->kind == FILTER_FIELD) return is_true(search, filter->term);
  if (filter->kind == FILTER_DIFFERENT) return item != search->bindings[filter->other];
  if (filter->kind == FILTER_PATH)
    return search->bindings[filter->other] != NO_ITEM &&
           path_joins(filter->path, item, search->bindings[filter->other]);
  if (test->is_early) return !node_is_crowded(search->host, item, search->shapes->deleted_edge_count);
  const Incidence *incidence = &search->host->incidence.items[item];
  return all_deleted(search, &incidence->out) && all_deleted(search, &incidence->in);
}

INLINE bool passes_all(Search *search, const Move *move) {
  for (uint32_t i = 0; i < move->test_count; i++)
    if (!passes(search, &move->tests[i])) return false;
  return true;
}

bool search_passes(Search *search, const Move *move) { return passes_all(search, move); }

static Flow move_filter(Search *search, const Move *move) {
  if (passes_all(search, move)) return make(search, move + 1);
  return search->valuation.runtime->failed ? FLOW_FAILED : FLOW_ON;
}

static Flow move_match(Search *search, const Move *move) {
  (void)move;
  search->matches++;
  search->from = NULL;
  return search->visit(search->context, &search->valuation);
}

// Inlined, so that each place that goes on has a jump of its own for the processor to predict.
static inline Flow make(Search *search, const Move *move) {
  static const Mover movers[] = {
      [MOVE_NODE] = move_node,
      [MOVE_ANY_NODE] = move_any_node,
      [MOVE_EDGE] = move_edge,
      [MOVE_OUT] = move_out,
      [MOVE_IN] = move_in,
      [MOVE_BETWEEN] = move_between,
      [MOVE_OPTIONAL] = move_optional,
      [MOVE_CANDIDATE] = move_candidate,
      [MOVE_FILTER] = move_filter,
      [MOVE_MATCH] = move_match,
      [MOVE_JOIN] = move_join,
      [MOVE_MATE] = move_mate,
      [MOVE_WALK] = move_walk,
  };
  return move->kind == MOVE_WITNESS ? FLOW_DONE : movers[move->kind](search, move);
}

Flow search_run(Search *search, const Move *plan) { return make(search, plan); }

Flow search_within(Search *search, const Move *plan, const uint32_t *from, MatchVisitor visit, void *context) {
  const uint32_t *outer_from = search->from;
  MatchVisitor outer_visit = search->visit;
  void *outer_context = search->context;
  search->from = from;
  search->visit = visit;
  search->context = context;
  Flow flow = search->division && plan == search->plans->levels[0] ? division_run(search->division, search)
                                                                   : make(search, plan);
  search->from = outer_from;
  search->visit = outer_visit;
  search->context = outer_context;
  return flow;
}

void search_close_logbook(Search *search) {
  logbook_close(search->logbook);
  search->logbook = NULL;
  search->recall = NULL;
  memset(search->lookups, 0, search->shapes->slot_count * sizeof *search->lookups);
}
