#include "worker/match/link.h"

static const ItemList *edges_between(const Host *host, Edge edge) {
  const ItemList *out = &host->incidence.items[edge.source].out, *in = &host->incidence.items[edge.target].in;
  return in->count < out->count ? in : out;
}

static inline bool alike(Edge a, Edge b) { return a.source == b.source && a.target == b.target && a.kind == b.kind; }

uint32_t link_mate(const Host *host, uint32_t edge) {
  const Edge *edges = host->graph.edges;
  Edge front = edges[edge], back = {front.target, front.source, front.kind};
  if (front.source == front.target) return edge;
  uint32_t earlier = 0;
  FOR_EACH_ITEM (other, edges_between(host, front)) {
    if (other == edge) break;
    earlier += alike(edges[other], front);
  }
  FOR_EACH_ITEM (other, edges_between(host, back))
    if (alike(edges[other], back) && earlier-- == 0) return other;
  return NO_ITEM;
}
