#include "worker/host/logbook.h"

#include <stdlib.h>

enum {
  LEAST_KEPT = 256,
  ITEMS_FOR_ONE_KEPT = 32,
  MOST_FOLLOWERS = 256,
};

void logbook_destroy(Logbook *logbook) {
  if (!logbook) return;
  for (size_t i = 0; i < logbook->followers.count; i++)
    logbook->followers.items[i]->destroy(logbook->followers.items[i]);
  free(logbook->followers.items);
  free(logbook->latest.items);
  free(logbook);
}

static void dismiss_before(Logbook *logbook, uint64_t moment) {
  if (logbook->readers) return;
  size_t kept = 0;
  for (size_t i = 0; i < logbook->followers.count; i++) {
    Follower *follower = logbook->followers.items[i];
    if (follower->seen < moment)
      follower->destroy(follower);
    else
      logbook->followers.items[kept++] = follower;
  }
  logbook->followers.count = kept;
}

static void forget_all_but(Logbook *logbook, size_t kept) {
  size_t dropped = logbook->latest.count - kept;
  if (kept) memmove(logbook->latest.items, logbook->latest.items + dropped, kept * sizeof(Alteration));
  logbook->latest.count = kept;
  logbook->forgotten += dropped;
  dismiss_before(logbook, logbook->forgotten);
}

void logbook_break(Logbook *logbook) {
  logbook->forgotten++;
  forget_all_but(logbook, 0);
}

static const Edge absent = {NO_ITEM, NO_ITEM, NO_ITEM};

static void record_node(Logbook *logbook, const Graph *graph, uint32_t node, KindId after) {
  KindId before = node < graph->node_count ? graph->nodes[node] : NO_ITEM;
  if (before != after) vector_push(&logbook->latest, (Alteration){node, false, {.kind = before}, {.kind = after}});
}

static void record_edge(Logbook *logbook, const Graph *graph, uint32_t edge, Edge after) {
  Edge before = edge < graph->edge_count ? graph->edges[edge] : absent;
  if (memcmp(&before, &after, sizeof before) != 0)
    vector_push(&logbook->latest, (Alteration){edge, true, before, after});
}

void logbook_record(Logbook *logbook, const Graph *graph, const Patch *patch) {
  size_t kept = LEAST_KEPT + graph_items(graph) / ITEMS_FOR_ONE_KEPT;
  if (logbook->latest.count > 2 * kept) forget_all_but(logbook, kept);
  for (uint32_t i = patch->edge_count; i < graph->edge_count; i++) record_edge(logbook, graph, i, absent);
  for (uint32_t i = patch->node_count; i < graph->node_count; i++) record_node(logbook, graph, i, NO_ITEM);
  for (size_t i = 0; i < patch->nodes.count; i++)
    record_node(logbook, graph, patch->nodes.items[i].index, patch->nodes.items[i].kind);
  for (size_t i = 0; i < patch->edges.count; i++)
    record_edge(logbook, graph, patch->edges.items[i].index, patch->edges.items[i].edge);
}

void logbook_open(Logbook *logbook) {
  if (logbook->followers.count > MOST_FOLLOWERS) {
    uint64_t oldest = UINT64_MAX;
    for (size_t i = 0; i < logbook->followers.count; i++)
      if (logbook->followers.items[i]->seen < oldest) oldest = logbook->followers.items[i]->seen;
    dismiss_before(logbook, oldest + 1);
  }
  logbook->readers++;
}

void *logbook_follower(Logbook *logbook, void (*destroy)(Follower *follower), uint64_t name, size_t size) {
  for (size_t i = 0; i < logbook->followers.count; i++) {
    Follower *follower = logbook->followers.items[i];
    if (follower->name == name && follower->destroy == destroy) return follower;
  }
  Follower *follower = memory_new(1, size);
  *follower = (Follower){destroy, name, logbook_length(logbook)};
  vector_push(&logbook->followers, follower);
  return follower;
}

bool logbook_catch_up(const Logbook *logbook, Follower *follower, const Alteration **news, size_t *count) {
  bool known = follower->seen >= logbook->forgotten;
  *count = known ? logbook_length(logbook) - follower->seen : 0;
  *news = *count ? logbook->latest.items + (logbook->latest.count - *count) : NULL;
  follower->seen = logbook_length(logbook);
  return known;
}
