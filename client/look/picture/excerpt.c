#include "client/look/picture/excerpt.h"

#include <stdlib.h>

Excerpt excerpt_start(const Graph *graph, uint32_t most_nodes, uint32_t most_edges) {
  Excerpt excerpt = {
      .places = memory_new((size_t)graph->node_count + 1, sizeof(uint32_t)),
      .edges = memory_new(graph->edge_count / 8 + 1, 1),
      .graph = graph,
      .most_nodes = most_nodes,
      .most_edges = most_edges,
      .queue = memory_new((size_t)most_nodes + 1, sizeof(uint32_t)),
      .starts = memory_new((size_t)graph->node_count + 2, sizeof(uint32_t)),
      .touching = memory_new(2 * (size_t)graph->edge_count + 1, sizeof(uint32_t)),
  };
  for (uint32_t e = 0; e < graph->edge_count; e++) {
    Edge edge = graph->edges[e];
    excerpt.starts[edge.source + 2]++;
    excerpt.starts[edge.target + 2] += edge.target != edge.source;
  }
  for (uint32_t n = 0; n < graph->node_count; n++) excerpt.starts[n + 2] += excerpt.starts[n + 1];
  for (uint32_t e = 0; e < graph->edge_count; e++) {
    Edge edge = graph->edges[e];
    excerpt.touching[excerpt.starts[edge.source + 1]++] = e;
    if (edge.target != edge.source) excerpt.touching[excerpt.starts[edge.target + 1]++] = e;
  }
  return excerpt;
}

// Whether the node is among the chosen afterwards.
static bool choose_node(Excerpt *excerpt, uint32_t node) {
  if (!excerpt->places[node] && excerpt->node_count < excerpt->most_nodes) {
    excerpt->queue[excerpt->node_count++] = node;
    excerpt->places[node] = excerpt->node_count;
  }
  return excerpt->places[node] != 0;
}

static void choose_edge(Excerpt *excerpt, uint32_t e) {
  Edge edge = excerpt->graph->edges[e];
  if (bit_get(excerpt->edges, e) || excerpt->edge_count == excerpt->most_edges) return;
  if (!choose_node(excerpt, edge.source) || !choose_node(excerpt, edge.target)) return;
  bit_set(excerpt->edges, e);
  excerpt->edge_count++;
}

void excerpt_want(Excerpt *excerpt, bool is_edge, uint32_t item) {
  if (is_edge)
    choose_edge(excerpt, item);
  else
    choose_node(excerpt, item);
}

void excerpt_grow(Excerpt *excerpt) {
  const Graph *graph = excerpt->graph;
  uint32_t unseen = 0;
  for (uint32_t visited = 0;; visited++) {
    if (visited == excerpt->node_count) {
      // A component is done. With no room for edges, the next would look like isolated nodes.
      bool edges_wait = excerpt->edge_count == excerpt->most_edges && excerpt->edge_count < graph->edge_count;
      while (unseen < graph->node_count && excerpt->places[unseen]) unseen++;
      if (edges_wait || unseen == graph->node_count || !choose_node(excerpt, unseen)) return;
    }
    uint32_t node = excerpt->queue[visited];
    for (uint32_t i = excerpt->starts[node]; i < excerpt->starts[node + 1]; i++)
      choose_edge(excerpt, excerpt->touching[i]);
  }
}

uint32_t excerpt_hidden_edges(const Excerpt *excerpt, uint32_t node) {
  uint32_t hidden = 0;
  for (uint32_t i = excerpt->starts[node]; i < excerpt->starts[node + 1]; i++)
    hidden += !bit_get(excerpt->edges, excerpt->touching[i]);
  return hidden;
}

void excerpt_free(Excerpt *excerpt) {
  free(excerpt->places);
  free(excerpt->edges);
  free(excerpt->queue);
  free(excerpt->starts);
  free(excerpt->touching);
}
