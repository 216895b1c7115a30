#include "worker/match/readings.h"

#include "worker/match/take.h"

static void read_value(const Search *search, bool is_edge, uint32_t item, Symbol key) {
  recall_read(search->recall, (Topic){is_edge ? ASPECT_EDGE_VALUE : ASPECT_NODE_VALUE, .key = key, .item = item});
}

static void read_label(const Search *search, bool is_edge, uint32_t item) {
  recall_read(search->recall, (Topic){is_edge ? ASPECT_EDGE_LABEL : ASPECT_NODE_LABEL, .item = item});
}

static void read_edges_at(const Search *search, uint32_t node, Symbol label) {
  recall_read(search->recall, (Topic){ASPECT_OUT, label, .item = node});
  recall_read(search->recall, (Topic){ASPECT_IN, label, .item = node});
}

static void read_fixed(const Search *search, const Demand *demand, bool is_edge, uint32_t item) {
  for (uint32_t i = 0; i < demand->fixed_count; i++) read_value(search, is_edge, item, demand->fixed[i].key);
}

// False if the label is wrong.
static bool read_end(const Search *search, const Demand *demand, uint32_t node) {
  if (demand->label != ANY_LABEL) read_label(search, false, node);
  if (!has_label(demand, search->host->node_labels.items[node])) return false;
  read_fixed(search, demand, false, node);
  return true;
}

// The edge itself is read with its list.
void read_candidate(const Search *search, const Move *move, uint32_t item) {
  if (!move_binds_edge(move)) {
    read_fixed(search, &move->node, false, item);
  } else if (move->kind != MOVE_BETWEEN && edge_fits(search, move, move->kind, item)) {
    Edge edge = search->host->graph.edges[item];
    if (read_end(search, &move->node, move->kind == MOVE_OUT ? edge.target : edge.source) && move->kind == MOVE_EDGE)
      read_end(search, &move->far, edge.target);
  }
}

void read_mate(const Search *search, const Move *move) {
  const Host *host = search->host;
  uint32_t front = search->bindings[move->edge.handle - 1];
  Edge edge = host->graph.edges[front];
  const Incidence *source = &host->incidence.items[edge.source], *target = &host->incidence.items[edge.target];
  read_edges_at(search, source->out.count <= target->out.count ? edge.source : edge.target,
                host->edge_labels.items[front]);
}

// `labels` is set inside a call of `label`, and `ids` inside one of `id`.
static void read_part(const Search *search, const Term *term, bool labels, bool ids) {
  if (term->op == EXPR_ATTRIBUTE || term->op == EXPR_HANDLE) {
    uint32_t item = search->bindings[term->handle];
    if (item == NO_ITEM) return;
    if (term->op == EXPR_ATTRIBUTE) read_value(search, term->is_edge, item, term->key);
    if (term->op == EXPR_HANDLE && labels) read_label(search, term->is_edge, item);
    // The id of an edge counts the nodes too.
    if (term->op == EXPR_HANDLE && ids && term->is_edge)
      recall_read(search->recall, (Topic){ASPECT_NODES, .label = ANY_LABEL});
  }
  for (uint32_t i = 0; i < term->operand_count; i++)
    read_part(search, &term->operands[i], labels || term->op == EXPR_LABEL, ids || term->op == EXPR_ID);
}

void read_term(const Search *search, const Term *term) { read_part(search, term, false, false); }

void read_filter(const Search *search, const PlannedFilter *test) {
  const Filter *filter = test->filter;
  if (filter->term) read_term(search, filter->term);
  if (filter->kind != FILTER_DANGLING || search->bindings[filter->handle] == NO_ITEM) return;
  uint32_t node = search->bindings[filter->handle], limit = search->shapes->deleted_edge_count;
  if (node_is_crowded(search->host, node, limit))
    recall_read(search->recall, (Topic){ASPECT_CROWDING, .key = limit, .item = node});
  else if (!test->is_early)
    read_edges_at(search, node, ANY_LABEL);
}
