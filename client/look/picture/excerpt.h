// Chooses a part of a graph that is small enough to draw: the wanted items, then their surroundings, nearest first.
#pragma once

#include "proto/graph/graph.h"

typedef struct {
  uint32_t node_count, edge_count; // chosen
  uint32_t *places;                // for each node of the graph, 0, or its place among the chosen, from 1
  uint8_t *edges;                  // a bit for each edge of the graph

  const Graph *graph;
  uint32_t most_nodes, most_edges;
  uint32_t *queue;             // the chosen nodes, by place
  uint32_t *starts, *touching; // the edges at node n are touching[starts[n] .. starts[n + 1]); a loop is there once
} Excerpt;

Excerpt excerpt_start(const Graph *graph, uint32_t most_nodes, uint32_t most_edges);
// Chooses a node, or an edge with its ends, if there is room.
void excerpt_want(Excerpt *excerpt, bool is_edge, uint32_t item);
// Fills the room that is left. A graph within both limits is chosen whole.
void excerpt_grow(Excerpt *excerpt);
// How many edges at a node are not chosen.
uint32_t excerpt_hidden_edges(const Excerpt *excerpt, uint32_t node);
void excerpt_free(Excerpt *excerpt);
