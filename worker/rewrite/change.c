#include "worker/rewrite/change.h"

#include <stdlib.h>

static void ledger_free(Ledger *ledger) {
  free(ledger->marks.items);
  free(ledger->gone.items);
  free(ledger->moved_to.items);
}

void change_free(Change *change) {
  patch_free(&change->patch);
  ledger_free(&change->nodes);
  ledger_free(&change->edges);
  free(change->new_nodes.items);
  free(change->new_edges.items);
  free(change->merges.items);
  free(change->seen.items);
  *change = (Change){0};
}

// Between changes all marks are 0.
static inline void ledger_start(Ledger *ledger, uint32_t count) {
  ledger->gone.count = 0;
  if (count <= ledger->marks.count) return;
  vector_reserve(&ledger->marks, count);
  memset(ledger->marks.items + ledger->marks.count, 0, (count - ledger->marks.count) * sizeof(uint32_t));
  ledger->marks.count = count;
}

void change_start(Change *change, const Host *host) {
  change->host = host;
  change->patch.nodes.count = change->patch.edges.count = change->new_nodes.count = change->new_edges.count = 0;
  ledger_start(&change->nodes, host->graph.node_count);
  ledger_start(&change->edges, host->graph.edge_count);
}

void change_expect(Change *change, size_t new_nodes, size_t new_edges) {
  vector_reserve(&change->new_nodes, new_nodes);
  vector_reserve(&change->new_edges, new_edges);
  vector_reserve(&change->patch.edges, new_edges);
}

void change_delete_node(Change *change, uint32_t node) {
  if (change->nodes.marks.items[node] == MARK_GONE) return;
  ledger_delete(&change->nodes, node);
  const Incidence *incidence = &change->host->incidence.items[node];
  FOR_EACH_ITEM (edge, &incidence->out) change_delete_edge(change, edge);
  FOR_EACH_ITEM (edge, &incidence->in) change_delete_edge(change, edge);
}

KindId *change_node_kind(Change *change, uint32_t node) {
  uint32_t *mark = &change->nodes.marks.items[node];
  if (*mark == MARK_GONE) return NULL;
  if (*mark == 0) {
    vector_push(&change->patch.nodes, (NodeWrite){node, change->host->graph.nodes[node]});
    *mark = (uint32_t)change->patch.nodes.count;
  }
  return &change->patch.nodes.items[*mark - 1].kind;
}

KindId *change_edge_kind(Change *change, uint32_t edge) {
  uint32_t *mark = &change->edges.marks.items[edge];
  if (*mark == MARK_GONE) return NULL;
  if (*mark == 0) {
    vector_push(&change->patch.edges, (EdgeWrite){edge, change->host->graph.edges[edge]});
    *mark = (uint32_t)change->patch.edges.count;
  }
  return &change->patch.edges.items[*mark - 1].edge.kind;
}

void change_withdraw_node(Change *change, uint32_t node) {
  uint32_t *marks = change->nodes.marks.items;
  NodeWrite last = change->patch.nodes.items[marks[node] - 1] = change->patch.nodes.items[--change->patch.nodes.count];
  marks[last.index] = marks[node];
  marks[node] = 0;
}

void change_withdraw_edge(Change *change, uint32_t edge) {
  uint32_t *marks = change->edges.marks.items;
  EdgeWrite last = change->patch.edges.items[marks[edge] - 1] = change->patch.edges.items[--change->patch.edges.count];
  marks[last.index] = marks[edge];
  marks[edge] = 0;
}

// Orders anything that starts with its number.
static int compare_numbers(const void *left, const void *right) {
  uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
  return (a > b) - (a < b);
}

// `size` is a constant, at most that of an EdgeWrite.
static inline __attribute__((always_inline)) void sort_by_number(void *entries, size_t count, size_t size) {
  enum { FEW = 24 };
  char *bytes = entries;
  if (count > FEW) {
    size_t i = 1;
    while (i < count && compare_numbers(bytes + (i - 1) * size, bytes + i * size) < 0) i++;
    if (i < count) qsort(entries, count, size, compare_numbers);
    return;
  }
  for (size_t i = 1; i < count; i++) {
    EdgeWrite held;
    memcpy(&held, bytes + i * size, size);
    size_t place = i;
    for (; place > 0 && *(const uint32_t *)(bytes + (place - 1) * size) > held.index; place--)
      memcpy(bytes + place * size, bytes + (place - 1) * size, size);
    memcpy(bytes + place * size, &held, size);
  }
}

// Leaves in `gone` the places that are free, in order, and returns the new count. If that is lower, `moved_to` says
// where the last items go, with NO_ITEM for the deleted ones among them.
static inline uint32_t settle(Ledger *ledger, uint32_t count, size_t added) {
  uint32_t *gone = ledger->gone.items;
  size_t free_places = 0;
  for (size_t i = 0; i < ledger->gone.count; i++)
    if (ledger->marks.items[gone[i]] == MARK_GONE) gone[free_places++] = gone[i];
  ledger->gone.count = free_places;
  if (free_places == 0) return count + (uint32_t)added;
  sort_by_number(gone, free_places, sizeof *gone);
  uint32_t new_count = (uint32_t)(count - free_places + added);
  if (new_count >= count) return new_count;
  vector_reserve(&ledger->moved_to, count - new_count);
  for (uint32_t item = new_count; item < count; item++)
    ledger->moved_to.items[item - new_count] = ledger->marks.items[item] == MARK_GONE ? NO_ITEM : gone[added++];
  return new_count;
}

static inline uint32_t place_of_new(const Ledger *ledger, uint32_t count, size_t ordinal) {
  return ordinal < ledger->gone.count ? ledger->gone.items[ordinal] : (uint32_t)(count + ordinal - ledger->gone.count);
}

static inline uint32_t place_of_old(const Ledger *ledger, uint32_t new_count, uint32_t item) {
  return item < new_count ? item : ledger->moved_to.items[item - new_count];
}

static inline void clear_gone(Ledger *ledger) {
  for (size_t i = 0; i < ledger->gone.count; i++) ledger->marks.items[ledger->gone.items[i]] = 0;
}

// Gives a write to each node that moves, and to its edges.
static void touch_moved_nodes(Change *change) {
  for (uint32_t node = change->patch.node_count; node < change->host->graph.node_count; node++) {
    if (!change_node_kind(change, node)) continue;
    const Incidence *incidence = &change->host->incidence.items[node];
    FOR_EACH_ITEM (edge, &incidence->out) change_edge_kind(change, edge);
    FOR_EACH_ITEM (edge, &incidence->in) change_edge_kind(change, edge);
  }
}

static inline uint32_t place_of_end(const Change *change, uint32_t node) {
  uint32_t count = change->host->graph.node_count;
  return node >= count ? place_of_new(&change->nodes, count, node - count)
                       : place_of_old(&change->nodes, change->patch.node_count, node);
}

static void renumber_ends(const Change *change, Edge *edge) {
  edge->source = place_of_end(change, edge->source);
  edge->target = place_of_end(change, edge->target);
}

static void finish_nodes(Change *change) {
  const Graph *graph = &change->host->graph;
  Patch *patch = &change->patch;
  Ledger *ledger = &change->nodes;
  patch->node_count = settle(ledger, graph->node_count, change->new_nodes.count);
  if (ledger->gone.count) {
    touch_moved_nodes(change);
    for (size_t i = 0; i < patch->edges.count; i++) renumber_ends(change, &patch->edges.items[i].edge);
    for (size_t i = 0; i < change->new_edges.count; i++) renumber_ends(change, &change->new_edges.items[i]);
    clear_gone(ledger);
  }
  vector_reserve(&patch->nodes, patch->nodes.count + change->new_nodes.count);
  NodeWrite *writes = patch->nodes.items;
  size_t count = 0, added = 0;
  for (size_t i = 0; i < patch->nodes.count; i++) {
    NodeWrite write = writes[i];
    ledger->marks.items[write.index] = 0;
    write.index = place_of_old(ledger, patch->node_count, write.index);
    if (write.kind != graph->nodes[write.index]) writes[count++] = write;
  }
  for (; added < change->new_nodes.count && added < ledger->gone.count; added++)
    writes[count++] = (NodeWrite){ledger->gone.items[added], change->new_nodes.items[added]};
  sort_by_number(writes, count, sizeof *writes);
  for (uint32_t place = graph->node_count; added < change->new_nodes.count; added++)
    writes[count++] = (NodeWrite){place++, change->new_nodes.items[added]};
  patch->nodes.count = count;
}

static void finish_edges(Change *change) {
  const Graph *graph = &change->host->graph;
  Patch *patch = &change->patch;
  Ledger *ledger = &change->edges;
  patch->edge_count = settle(ledger, graph->edge_count, change->new_edges.count);
  for (uint32_t edge = patch->edge_count; edge < graph->edge_count; edge++) change_edge_kind(change, edge);
  clear_gone(ledger);
  vector_reserve(&patch->edges, patch->edges.count + change->new_edges.count);
  EdgeWrite *writes = patch->edges.items;
  size_t count = 0, added = 0;
  for (size_t i = 0; i < patch->edges.count; i++) {
    EdgeWrite write = writes[i];
    ledger->marks.items[write.index] = 0;
    write.index = place_of_old(ledger, patch->edge_count, write.index);
    if (memcmp(&write.edge, &graph->edges[write.index], sizeof(Edge)) != 0) writes[count++] = write;
  }
  for (; added < change->new_edges.count && added < ledger->gone.count; added++)
    writes[count++] = (EdgeWrite){ledger->gone.items[added], change->new_edges.items[added]};
  sort_by_number(writes, count, sizeof *writes);
  for (uint32_t place = graph->edge_count; added < change->new_edges.count; added++)
    writes[count++] = (EdgeWrite){place++, change->new_edges.items[added]};
  patch->edges.count = count;
}

static void note_deleted(const Ledger *ledger, Moves *moves) {
  for (size_t i = 0; i < ledger->gone.count; i++) {
    moves->places.items[ledger->gone.items[i]] = NO_ITEM;
    vector_push(&moves->left, ledger->gone.items[i]);
  }
}

static void note_moved(const Ledger *ledger, uint32_t count, uint32_t new_count, Moves *moves) {
  for (uint32_t item = new_count; item < count; item++) {
    if (moves->places.items[item] == NO_ITEM) continue;
    moves->places.items[item] = place_of_old(ledger, new_count, item);
    vector_push(&moves->left, item);
  }
  sort_by_number(moves->left.items, moves->left.count, sizeof(uint32_t));
}

void change_finish(Change *change, const Destinations *destinations) {
  const Graph *graph = &change->host->graph;
  if (destinations) {
    note_deleted(&change->nodes, destinations->nodes);
    note_deleted(&change->edges, destinations->edges);
  }
  finish_nodes(change);
  finish_edges(change);
  if (destinations) {
    note_moved(&change->nodes, graph->node_count, change->patch.node_count, destinations->nodes);
    note_moved(&change->edges, graph->edge_count, change->patch.edge_count, destinations->edges);
  }
}
