#include "worker/host/host.h"

#include <stdlib.h>

void host_free(Host *host) {
  graph_free(&host->graph);
  free(host->node_labels.items);
  free(host->edge_labels.items);
  free(host->incidence.items);
  free(host->labelled.items);
  free(host->used_labels.items);
  free(host->pool.items);
  arena_free(&host->overflow);
  free(host->neighbours);
  logbook_destroy(host->logbook);
  *host = (Host){.kinds = host->kinds};
}

static void make_room_for_label(Host *host, Symbol label) {
  size_t known = host->labelled.count;
  if (label < known) return;
  vector_reserve(&host->labelled, (size_t)label + 1);
  memset(host->labelled.items + known, 0, (label + 1 - known) * sizeof(Labelled));
  host->labelled.count = (size_t)label + 1;
}

static void make_room_for_nodes(Host *host, size_t count) {
  size_t known = host->incidence.count;
  if (count <= known) return;
  vector_reserve(&host->node_labels, count);
  vector_reserve(&host->incidence, count);
  memset(host->incidence.items + known, 0, (count - known) * sizeof(Incidence));
  host->incidence.count = count;
}

void host_reserve(Host *host, uint32_t added_nodes, Symbol top_label) {
  make_room_for_nodes(host, (size_t)host->graph.node_count + added_nodes);
  make_room_for_label(host, top_label);
}

static inline Labelled *use_label(Host *host, Symbol label) {
  if (label >= host->labelled.count || !host->labelled.items[label].used) {
    make_room_for_label(host, label);
    host->labelled.items[label].used = true;
    vector_push(&host->used_labels, label);
  }
  return &host->labelled.items[label];
}

static inline Symbol label_of(const Host *host, KindId kind) { return kinds_get(host->kinds, kind)->label; }

// Leaves the size of each list in its `capacity`.
static void count_entries(Host *host) {
  const Graph *graph = &host->graph;
  for (size_t i = 0; i < host->used_labels.count; i++) host->labelled.items[host->used_labels.items[i]] = (Labelled){0};
  host->used_labels.count = host->incidence.count = 0;
  make_room_for_nodes(host, graph->node_count);
  vector_reserve(&host->edge_labels, graph->edge_count);
  for (uint32_t i = 0; i < graph->node_count; i++) {
    Symbol label = host->node_labels.items[i] = label_of(host, graph->nodes[i]);
    use_label(host, label)->nodes.capacity++;
  }
  for (uint32_t i = 0; i < graph->edge_count; i++) {
    Edge edge = graph->edges[i];
    Symbol label = host->edge_labels.items[i] = label_of(host, edge.kind);
    use_label(host, label)->edges.capacity++;
    host->incidence.items[edge.source].out.capacity++;
    host->incidence.items[edge.target].in.capacity++;
  }
}

static inline uint32_t *place_list(ItemList *list, uint32_t *room, uint32_t slack) {
  list->flat = room;
  list->capacity += slack;
  return room + list->capacity;
}

static inline void append(ItemList *list, uint32_t item) { list->flat[list->count++] = item; }

Logbook *host_open_logbook(const Host *host) {
  if (!host->logbook) ((Host *)host)->logbook = memory_new(1, sizeof(Logbook));
  logbook_open(host->logbook);
  return host->logbook;
}

static void end_idle_logbook(Host *host) {
  if (host->logbook->followers.count || host->logbook->readers) return;
  logbook_destroy(host->logbook);
  host->logbook = NULL;
}

void host_build_index(Host *host) {
  const Graph *graph = &host->graph;
  if (host->logbook) {
    logbook_break(host->logbook);
    end_idle_logbook(host);
  }
  if (!host->neighbours) host->neighbours = memory_new(WORD_NODES, sizeof *host->neighbours);
  memset(host->neighbours, 0, WORD_NODES * sizeof *host->neighbours);
  count_entries(host);
  arena_free(&host->overflow);
  // Small graphs come in long rows of patches, which should seldom have to move a list.
  uint32_t slack = graph->node_count <= 1024 ? 8 : 0;
  size_t lists = 2 * (graph->node_count + host->used_labels.count);
  vector_reserve(&host->pool, graph->node_count + 3 * (size_t)graph->edge_count + lists * slack);
  uint32_t *room = host->pool.items;
  Labelled *labelled = host->labelled.items;
  Incidence *incidence = host->incidence.items;
  for (size_t i = 0; i < host->used_labels.count; i++) {
    Labelled *entry = &labelled[host->used_labels.items[i]];
    room = place_list(&entry->edges, place_list(&entry->nodes, room, slack), slack);
  }
  for (uint32_t i = 0; i < graph->node_count; i++) {
    room = place_list(&incidence[i].in, place_list(&incidence[i].out, room, slack), slack);
    append(&labelled[host->node_labels.items[i]].nodes, i);
  }
  for (uint32_t i = 0; i < graph->edge_count; i++) {
    append(&labelled[host->edge_labels.items[i]].edges, i);
    append(&incidence[graph->edges[i].source].out, i);
    append(&incidence[graph->edges[i].target].in, i);
  }
  host->indexed = true;
}

void host_find_neighbours(const Host *host, uint32_t node, bool outward, Symbol label) {
  const Incidence *incidence = &host->incidence.items[node];
  uint64_t nodes = 0;
  FOR_EACH_ITEM (number, outward ? &incidence->out : &incidence->in) {
    const Edge *edge = &host->graph.edges[number];
    uint64_t counts = (label == ANY_LABEL) | (host->edge_labels.items[number] == label);
    nodes |= counts << (outward ? edge->target : edge->source);
  }
  host->neighbours[node][outward] = (Neighbours){nodes, label, true};
}

static inline void forget_neighbours(Host *host, Edge edge) {
  host->neighbours[edge.source % WORD_NODES][true].known = false;
  host->neighbours[edge.target % WORD_NODES][false].known = false;
}

static inline void insert(Host *host, ItemList *list, uint32_t item) { item_list_add(list, item, &host->overflow); }
static inline void withdraw(Host *host, ItemList *list, uint32_t item) {
  item_list_remove(list, item, &host->overflow);
}

static inline void write_node(Host *host, NodeWrite write) {
  Symbol label = label_of(host, write.kind), *held = &host->node_labels.items[write.index];
  if (write.index < host->graph.node_count) {
    if (*held == label) return;
    withdraw(host, &host->labelled.items[*held].nodes, write.index);
  }
  *held = label;
  insert(host, &use_label(host, label)->nodes, write.index);
}

static inline void write_edge(Host *host, uint32_t index, Edge edge) {
  Incidence *incidence = host->incidence.items;
  bool fresh = index >= host->graph.edge_count;
  Edge old = fresh ? (Edge){NO_ITEM, NO_ITEM, NO_ITEM} : host->graph.edges[index];
  forget_neighbours(host, old);
  forget_neighbours(host, edge);
  if (old.source != edge.source) {
    if (!fresh) withdraw(host, &incidence[old.source].out, index);
    insert(host, &incidence[edge.source].out, index);
  }
  if (old.target != edge.target) {
    if (!fresh) withdraw(host, &incidence[old.target].in, index);
    insert(host, &incidence[edge.target].in, index);
  }
  if (old.kind == edge.kind) return;
  Symbol label = label_of(host, edge.kind), *held = &host->edge_labels.items[index];
  if (!fresh) {
    if (*held == label) return;
    withdraw(host, &host->labelled.items[*held].edges, index);
  }
  *held = label;
  insert(host, &use_label(host, label)->edges, index);
}

// A write costs more in a large graph, where it may move part of a page in each of its lists.
static bool is_worth_following(const Host *host, const Patch *patch) {
  const Graph *graph = &host->graph;
  size_t items = graph_items(graph), writes = patch_writes(patch);
  return writes <= items / 2 + FEW_ITEMS && writes <= items / 8 + 1024 &&
         host->overflow.total <= 64 * items + (1 << 20);
}

static void follow(Host *host, const Patch *patch) {
  const Graph *graph = &host->graph;
  if (host->logbook) {
    logbook_record(host->logbook, graph, patch);
    end_idle_logbook(host);
  }
  make_room_for_nodes(host, patch->node_count);
  vector_reserve(&host->edge_labels, patch->edge_count);
  for (uint32_t i = graph->edge_count; i-- > patch->edge_count;) {
    forget_neighbours(host, graph->edges[i]);
    withdraw(host, &host->incidence.items[graph->edges[i].source].out, i);
    withdraw(host, &host->incidence.items[graph->edges[i].target].in, i);
    withdraw(host, &host->labelled.items[host->edge_labels.items[i]].edges, i);
  }
  for (uint32_t i = graph->node_count; i-- > patch->node_count;)
    withdraw(host, &host->labelled.items[host->node_labels.items[i]].nodes, i);
  for (size_t i = 0; i < patch->nodes.count; i++) write_node(host, patch->nodes.items[i]);
  for (size_t i = 0; i < patch->edges.count; i++)
    write_edge(host, patch->edges.items[i].index, patch->edges.items[i].edge);
}

void host_apply(Host *host, const Patch *patch) {
  host->indexed = host->indexed && is_worth_following(host, patch);
  if (host->indexed) follow(host, patch);
  patch_apply(patch, &host->graph);
}

static int compare_edge_write(const void *key, const void *write) {
  uint32_t a = *(const uint32_t *)key, b = ((const EdgeWrite *)write)->index;
  return (a > b) - (a < b);
}

static bool replaces_all(const Patch *patch, const ItemList *edges) {
  FOR_EACH_ITEM (edge, edges) {
    if (edge >= patch->edge_count) break;
    if (patch->edges.count == 0 ||
        !bsearch(&edge, patch->edges.items, patch->edges.count, sizeof(EdgeWrite), compare_edge_write))
      return false;
  }
  return true;
}

bool host_fits(const Host *host, const Patch *patch) {
  if (!host->indexed || patch->node_count >= host->graph.node_count) return patch_fits(patch, &host->graph);
  for (uint32_t i = patch->node_count; i < host->graph.node_count; i++)
    if (!replaces_all(patch, &host->incidence.items[i].out) || !replaces_all(patch, &host->incidence.items[i].in))
      return false;
  Graph shortened = host->graph;
  shortened.node_count = patch->node_count;
  return patch_fits(patch, &shortened);
}

void host_try(Host *host, const Patch *patch, Patch *undo) {
  patch_invert(patch, &host->graph, undo);
  host_apply(host, patch);
  host_index(host);
}

void host_undo(Host *host, const Patch *undo) {
  host_apply(host, undo);
  host_index(host);
}
