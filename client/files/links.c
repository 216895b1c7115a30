#include "client/files/links.h"

#include <stdlib.h>

typedef struct {
  uint32_t low, high;
  KindId kind;
  bool backwards;
  uint32_t edge;
} Half;

static int compare_numbers(uint32_t a, uint32_t b) { return (a > b) - (a < b); }

static int compare_links(const Half *a, const Half *b) {
  if (a->low != b->low) return compare_numbers(a->low, b->low);
  return a->high != b->high ? compare_numbers(a->high, b->high) : compare_numbers(a->kind, b->kind);
}

static int compare_halves(const void *left, const void *right) {
  const Half *a = left, *b = right;
  int order = compare_links(a, b);
  return order ? order : a->backwards != b->backwards ? a->backwards - b->backwards : compare_numbers(a->edge, b->edge);
}

uint32_t *link_partners(const Graph *graph) {
  uint32_t count = graph->edge_count, *partners = memory_new((size_t)count + 1, sizeof *partners);
  Half *halves = memory_new((size_t)count + 1, sizeof *halves);
  for (uint32_t i = 0; i < count; i++) {
    Edge edge = graph->edges[i];
    bool backwards = edge.source > edge.target;
    halves[i] =
        (Half){backwards ? edge.target : edge.source, backwards ? edge.source : edge.target, edge.kind, backwards, i};
    partners[i] = edge.source == edge.target ? i : NO_ITEM;
  }
  qsort(halves, count, sizeof *halves, compare_halves);
  for (uint32_t i = 0, waiting = 0; i < count; i++) {
    if (compare_links(&halves[waiting], &halves[i]) != 0) waiting = i;
    if (!halves[i].backwards || halves[waiting].backwards) continue;
    partners[halves[i].edge] = halves[waiting].edge;
    partners[halves[waiting++].edge] = halves[i].edge;
  }
  free(halves);
  return partners;
}
