// The one door to nauty.
#pragma once

#include "worker/certify/label/layout.h"

// A simple undirected graph with coloured vertices, and at least one.
typedef struct {
  uint32_t vertex_count;
  Ranked *vertices; // each vertex once, with its colour
  size_t edge_count;
  const Pair *edges;
} SimpleGraph;

// Puts input->vertices in canonical order, which has rising colours. False if stopped.
bool nauty_order(const SimpleGraph *input, const atomic_bool *stop);
// Frees what nauty keeps for the calling thread.
void nauty_release(void);
uint64_t nauty_version(void);
