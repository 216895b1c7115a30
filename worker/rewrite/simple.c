#include "worker/rewrite/simple.h"

// A list that has all the host's edges with the same ends.
static const ItemList *edges_beside(const Host *host, Edge edge) {
  static const ItemList none;
  if (edge.source >= host->graph.node_count || edge.target >= host->graph.node_count) return &none;
  return host_edges_between(host, edge);
}

bool simple_may_double(const Host *host, const Patch *patch) {
  for (const EdgeWrite *write = patch->edges.items; write < patch->edges.items + patch->edges.count; write++) {
    for (const EdgeWrite *earlier = patch->edges.items; earlier < write; earlier++)
      if (edge_equal(earlier->edge, write->edge)) return true;
    const ItemList *list = edges_beside(host, write->edge);
    FOR_EACH_ITEM (number, list)
      if (edge_equal(host->graph.edges[number], write->edge)) return true;
  }
  return false;
}

// Whether an equal edge stays in one of the host's places other than `own`.
static bool has_old_twin(const Change *change, Edge edge, uint32_t own) {
  const ItemList *list = edges_beside(change->host, edge);
  FOR_EACH_ITEM (number, list) {
    uint32_t mark = change->edges.marks.items[number];
    if (number != own && mark != MARK_GONE &&
        edge_equal(mark ? change->patch.edges.items[mark - 1].edge : change->host->graph.edges[number], edge))
      return true;
  }
  return false;
}

static void forget_edges(Change *change, size_t most) {
  size_t size = 4;
  while (size < 2 * most) size *= 2;
  vector_reserve(&change->seen, size);
  change->seen.count = size;
  memset(change->seen.items, 0xff, size * sizeof(Edge));
}

// False if it was seen before.
static bool note_edge(Change *change, Edge edge) {
  const uint64_t spread = 0x9e3779b97f4a7c15;
  size_t mask = change->seen.count - 1;
  size_t place = (size_t)((((edge.source * spread + edge.target) * spread + edge.kind) * spread) >> 32) & mask;
  for (; change->seen.items[place].source != NO_ITEM; place = (place + 1) & mask)
    if (edge_equal(change->seen.items[place], edge)) return false;
  change->seen.items[place] = edge;
  return true;
}

void simple_drop_doubles(Change *change, Authors *authors) {
  Ledger *ledger = &change->edges;
  forget_edges(change, ledger->gone.count + change->new_edges.count);
  for (size_t i = 0; i < ledger->gone.count; i++) {
    uint32_t place = ledger->gone.items[i], mark = ledger->marks.items[place];
    if (mark == MARK_GONE) continue; // no new edge took it
    Edge edge = change->patch.edges.items[mark - 1].edge;
    if (!has_old_twin(change, edge, place) && note_edge(change, edge)) continue;
    change_withdraw_edge(change, place);
    ledger->marks.items[place] = MARK_GONE;
  }
  size_t count = 0;
  for (size_t i = 0; i < change->new_edges.count; i++) {
    Edge edge = change->new_edges.items[i];
    if (has_old_twin(change, edge, NO_ITEM) || !note_edge(change, edge)) continue;
    if (authors) authors->of_new[true].items[count] = authors->of_new[true].items[i];
    change->new_edges.items[count++] = edge;
  }
  change->new_edges.count = count;
  if (authors) authors->of_new[true].count = count;
}
