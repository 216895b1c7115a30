#include "worker/match/link.h"

#include <stdlib.h>

// Sorting the edges costs about as much as looking at each of them so many times.
enum { SORTING_EFFORT = 64 };

// The mates of all edges, once searching long lists for them has cost as much as this does. Any change ends it.
typedef struct {
  Follower follower;
  uint64_t effort;
  uint32_t *mates; // by edge, or NULL
} Pairing;

// In this order, the edges of one kind between two nodes stand together: first those that go up, then the others.
typedef struct {
  uint32_t low, high, kind, goes_down, edge;
} Half;

static uint32_t search_mate(const Host *host, uint32_t edge, Edge front, Edge back) {
  const Edge *edges = host->graph.edges;
  uint32_t earlier = 0;
  FOR_EACH_ITEM (other, host_edges_between(host, front)) {
    if (other == edge) break;
    earlier += edge_equal(edges[other], front);
  }
  FOR_EACH_ITEM (other, host_edges_between(host, back))
    if (edge_equal(edges[other], back) && earlier-- == 0) return other;
  return NO_ITEM;
}

static int compare_halves(const void *left, const void *right) {
  const Half *a = left, *b = right;
  if (a->low != b->low) return a->low < b->low ? -1 : 1;
  if (a->high != b->high) return a->high < b->high ? -1 : 1;
  if (a->kind != b->kind) return a->kind < b->kind ? -1 : 1;
  if (a->goes_down != b->goes_down) return a->goes_down ? 1 : -1;
  return (a->edge > b->edge) - (a->edge < b->edge);
}

static uint32_t *pair_all(const Graph *graph) {
  uint32_t count = graph->edge_count, *mates = memory_new(count, sizeof *mates);
  Half *halves = memory_new(count, sizeof *halves);
  for (uint32_t i = 0; i < count; i++) {
    Edge edge = graph->edges[i];
    bool down = edge.source > edge.target;
    halves[i] = (Half){down ? edge.target : edge.source, down ? edge.source : edge.target, edge.kind, down, i};
    mates[i] = NO_ITEM;
  }
  qsort(halves, count, sizeof *halves, compare_halves);
  // `up` is the first of its run that has no mate yet.
  for (uint32_t i = 0, up = 0; i < count; i++) {
    if (halves[i].low != halves[up].low || halves[i].high != halves[up].high || halves[i].kind != halves[up].kind)
      up = i;
    if (!halves[i].goes_down || halves[up].goes_down) continue;
    mates[halves[i].edge] = halves[up].edge;
    mates[halves[up++].edge] = halves[i].edge;
  }
  free(halves);
  return mates;
}

static void pairing_destroy(Follower *follower) {
  free(((Pairing *)follower)->mates);
  free(follower);
}

// NULL while a search that takes this effort is still the cheaper way.
static const uint32_t *all_mates(const Host *host, Logbook *logbook, uint64_t effort) {
  Pairing *pairing = logbook_follower(logbook, pairing_destroy, 0, sizeof *pairing);
  const Alteration *news;
  size_t news_count;
  if (!logbook_catch_up(logbook, &pairing->follower, &news, &news_count) || news_count) {
    free(pairing->mates);
    *pairing = (Pairing){.follower = pairing->follower};
  }
  pairing->effort += effort;
  if (!pairing->mates && pairing->effort / SORTING_EFFORT > host->graph.edge_count)
    pairing->mates = pair_all(&host->graph);
  return pairing->mates;
}

uint32_t link_mate(const Host *host, uint32_t edge) {
  Edge front = host->graph.edges[edge], back = {front.target, front.source, front.kind};
  if (front.source == front.target) return edge;
  uint64_t effort = (uint64_t)host_edges_between(host, front)->count + host_edges_between(host, back)->count;
  if (effort <= 2 * (uint64_t)FLAT_ITEMS) return search_mate(host, edge, front, back);
  Logbook *logbook = host_open_logbook(host);
  const uint32_t *mates = all_mates(host, logbook, effort);
  uint32_t mate = mates ? mates[edge] : search_mate(host, edge, front, back);
  logbook_close(logbook);
  return mate;
}
