// The figures of derivations that follow one another, in which each node keeps its identity.
#pragma once

#include "client/look/fetch/replay.h"
#include "client/look/picture/figure.h"

// Set `options`, and leave the rest zero.
typedef struct {
  const PictureOptions *options;
  Figures figures;
  GraphId graph;               // that the last figure ends with
  VECTOR(uint32_t) identities; // of its nodes
  uint32_t next_identity;
} Film;

// Each adds a figure that is cut down to `usual_nodes`, unless the options say otherwise.
void film_add_graph(Film *film, GraphId id, const Graph *graph, const Kinds *kinds, uint32_t usual_nodes, Card title);
// The parent, with what the derivation matched, deleted, changed and created.
void film_add_replay(Film *film, const Replay *replay, uint32_t usual_nodes, Card title);
// Frees all but the figures, which the caller must draw.
Figures film_finish(Film *film);
