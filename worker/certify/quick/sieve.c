#include "worker/certify/quick/sieve.h"

#include <stdlib.h>

struct Sieve {
  Arc arcs[SIEVE_MAX_EDGES];
  uint32_t colours[ROUNDS_MAX_NODES], alike[ROUNDS_MAX_NODES];
  Hash keys[ROUNDS_MAX_NODES];
  Hash surroundings[ROUNDS_MAX_NODES]; // a node's key and the terms of its edges
  uint32_t in_rest[ROUNDS_MAX_NODES];  // whether it is, and then its number there
  Hash rest_colours[ROUNDS_MAX_NODES];
  Edge rest_edges[SIEVE_MAX_EDGES];
};

// Small graphs never touch most of it. Only the colours are read beyond a graph's last node.
Sieve *sieve_new(void) {
  Sieve *sieve = memory_resize(NULL, 1, sizeof *sieve);
  memset(sieve->colours, 0, sizeof sieve->colours);
  return sieve;
}

void sieve_destroy(Sieve *sieve) { free(sieve); }

// Which edges are tied cannot be predicted, so these loops write every item and count only some.
static Hash set_rest_aside(Sieve *sieve, const Graph *graph, const Kinds *kinds, ColouredGraph *rest) {
  for (uint32_t node = 0; node < graph->node_count; node++) {
    sieve->surroundings[node] = sieve->keys[node];
    sieve->in_rest[node] = false;
  }
  uint32_t edge_count = 0, node_count = 0;
  for (uint32_t i = 0; i < graph->edge_count; i++) {
    Edge edge = graph->edges[i];
    Hash term = edge_term(sieve->keys[edge.source], kind_hash(kinds, edge.kind), sieve->keys[edge.target]);
    sieve->surroundings[edge.source] = hash_add(sieve->surroundings[edge.source], term);
    sieve->surroundings[edge.target] = hash_add(sieve->surroundings[edge.target], term);
    sieve->rest_edges[edge_count] = edge;
    edge_count += (sieve->alike[edge.source] > 1) & (sieve->alike[edge.target] > 1);
  }
  for (uint32_t i = 0; i < edge_count; i++)
    sieve->in_rest[sieve->rest_edges[i].source] = sieve->in_rest[sieve->rest_edges[i].target] = true;

  // A node whose neighbours all have keys of their own is fully described by its surroundings, and so is an edge with
  // one such end. Equal descriptions are those of interchangeable nodes.
  Hash sum = {0};
  for (uint32_t node = 0; node < graph->node_count; node++) {
    sum = hash_add(sum, keyed(sieve->surroundings[node], 0));
    uint32_t stays = sieve->in_rest[node];
    sieve->rest_colours[node_count] = sieve->surroundings[node];
    sieve->in_rest[node] = node_count;
    node_count += stays;
  }
  for (Edge *edge = sieve->rest_edges; edge < sieve->rest_edges + edge_count; edge++)
    *edge = (Edge){sieve->in_rest[edge->source], sieve->in_rest[edge->target], edge->kind};
  *rest = (ColouredGraph){node_count, edge_count, sieve->rest_colours, sieve->rest_edges, kinds};
  return sum;
}

Hash sift(Sieve *sieve, const Graph *graph, const Kinds *kinds, ColouredGraph *rest) {
  uint32_t node_count = graph->node_count, edge_count = graph->edge_count;
  for (uint32_t node = 0; node < node_count; node++)
    sieve->colours[node] = (uint32_t)(kind_hash(kinds, graph->nodes[node]).low >> 32);
  for (uint32_t i = 0; i < edge_count; i++) sieve->arcs[i] = arc_of(graph->edges[i], kinds);
  bool all_differ = run_rounds(&(ArcGraph){node_count, edge_count, sieve->arcs}, sieve->colours, sieve->alike);
  for (uint32_t node = 0; node < node_count; node++)
    sieve->keys[node] = keyed(kind_hash(kinds, graph->nodes[node]), sieve->colours[node]);
  if (!all_differ) return set_rest_aside(sieve, graph, kinds, rest);
  *rest = (ColouredGraph){0};
  return sum_of_terms(&(ColouredGraph){node_count, edge_count, NULL, graph->edges, kinds}, sieve->keys);
}
