#include "worker/match/candidates.h"

#include "worker/match/readings.h"

static void set_list(Candidates *candidates, const ItemList *list, Topic topic) {
  candidates->count = list->count;
  candidates->list_count = 1;
  candidates->lists[0] = list;
  candidates->topics[0] = topic;
}

// All the edges between two nodes are at both, so it is enough to watch the one with fewer.
static Topic edges_topic(const Search *search, const Move *move) {
  if (move->kind == MOVE_EDGE) return (Topic){ASPECT_EDGES, .label = move->edge.label};
  const Incidence *incidence = search->host->incidence.items;
  uint32_t source = search->bindings[move->source], target = search->bindings[move->target];
  bool outward =
      move->kind == MOVE_BETWEEN ? incidence[source].out.count <= incidence[target].in.count : move->kind == MOVE_OUT;
  return (Topic){outward ? ASPECT_OUT : ASPECT_IN, move->edge.label, .item = outward ? source : target};
}

static Lookup *lookup_for(Search *search, const Demand *node, Symbol key) {
  Lookup **lookup = &search->lookups[node->handle];
  if (!*lookup) *lookup = lookup_of(search_logbook(search), node->label, key);
  return *lookup;
}

// Sets the nodes that may meet the equation. It stays among the filters, so a failure is left to that, with false.
static bool join_nodes(Candidates *candidates, Search *search, const Demand *node, Join join) {
  Runtime *runtime = search->valuation.runtime;
  if (search->recording) read_term(search, join.probe);
  runtime_release_strings(runtime);
  Value wanted = term_evaluate(join.probe, &search->valuation);
  if (runtime->failed) {
    runtime_recover(runtime);
    return false;
  }
  bool hopeless = wanted.type == VALUE_NULL || value_is_item(wanted);
  uint32_t digest = hopeless ? 0 : lookup_digest(wanted), only;
  candidates->lookup = hopeless ? NULL : lookup_for(search, node, join.key);
  candidates->count = hopeless ? 0 : lookup_nodes(candidates->lookup, search->host, digest, &only).count;
  candidates->list_count = 0;
  candidates->topics[0] = (Topic){ASPECT_LOOKUP, node->label, join.key, digest};
  return true;
}

void candidates_open(Candidates *candidates, Search *search, const Move *move) {
  const Host *host = candidates->host = search->host;
  candidates->lookup = NULL;
  if (move_binds_edge(move)) {
    set_list(candidates, edge_candidates(search, move, move->kind), edges_topic(search, move));
  } else if (move->kind != MOVE_JOIN || !join_nodes(candidates, search, &move->node, move->join)) {
    Symbol label = move->node.label;
    set_list(candidates, &host_labelled(host, label)->nodes, (Topic){ASPECT_NODES, .label = label});
    if (label != ANY_LABEL) return;
    candidates->count = host->graph.node_count;
    candidates->list_count = 0;
  }
}

// An edge whose end must meet the equation is among the edges of the few nodes that do.
static void narrow_edges(Candidates *candidates, Search *search, const Move *move, const Candidates *ends) {
  bool outward = move->kind != MOVE_OUT && !move->shortcut_is_far;
  Candidates edges = {search->host, .topics = {ends->topics[0]}};
  for (uint32_t node = candidates_next(ends, 0); node != NO_ITEM; node = candidates_next(ends, node + 1)) {
    const Incidence *incidence = &search->host->incidence.items[node];
    edges.topics[edges.list_count] = (Topic){outward ? ASPECT_OUT : ASPECT_IN, move->edge.label, .item = node};
    edges.lists[edges.list_count] = outward ? &incidence->out : &incidence->in;
    edges.count += edges.lists[edges.list_count++]->count;
  }
  if (edges.count > candidates->count) return;
  if (search->recording) recall_read(search->recall, ends->topics[0]);
  *candidates = edges;
}

bool candidates_narrow(Candidates *candidates, Search *search, const Move *move) {
  const Demand *node = move->shortcut_is_far ? &move->far : &move->node;
  const Term *probe = move->shortcut.probe;
  if (!probe) return true;
  if (!lookup_pays(lookup_for(search, node, move->shortcut.key), probe->op != EXPR_LITERAL)) return false;
  Candidates nodes = {.host = search->host};
  if (!join_nodes(&nodes, search, node, move->shortcut)) return true;
  if (!move_binds_edge(move))
    *candidates = nodes;
  else if (nodes.count <= MOST_LISTS)
    narrow_edges(candidates, search, move, &nodes);
  return true;
}

static uint32_t copy_items(const ItemList *list, uint32_t least, uint32_t *batch, uint32_t room) {
  ItemReader reader = item_reader_from(list, least);
  uint32_t count = 0;
  while (count < room && (batch[count] = item_read(&reader)) != NO_ITEM) count++;
  return count;
}

static uint32_t fill(const Candidates *candidates, uint32_t least, uint32_t *batch, uint32_t room) {
  if (candidates->lookup) {
    uint32_t only;
    ItemList nodes = lookup_nodes(candidates->lookup, candidates->host, candidates->topics[0].item, &only);
    return copy_items(&nodes, least, batch, room);
  }
  if (candidates->list_count == 1) return copy_items(candidates->lists[0], least, batch, room);
  if (candidates->list_count == 0) {
    uint32_t count = 0;
    while (count < room && least < candidates->count) batch[count++] = least++;
    return count;
  }
  batch[0] = NO_ITEM;
  for (uint32_t i = 0; i < candidates->list_count; i++) {
    uint32_t next = item_list_next(candidates->lists[i], least);
    if (next < batch[0]) batch[0] = next;
  }
  return batch[0] != NO_ITEM;
}

uint32_t candidates_fill(const Candidates *candidates, uint32_t least, uint32_t batch[CANDIDATE_BATCH]) {
  return fill(candidates, least, batch, CANDIDATE_BATCH);
}

uint32_t candidates_next(const Candidates *candidates, uint32_t least) {
  uint32_t item;
  return fill(candidates, least, &item, 1) ? item : NO_ITEM;
}
