// A graph in a picture, with some of its items marked. One that is too large is cut down to the marked items and what
// lies nearest to them.
#pragma once

#include "client/look/picture/figure.h"
#include "proto/graph/graph.h"

typedef struct {
  bool is_edge;
  uint32_t item;
  Role role;
  uint32_t number; // what a node is called; at first its place in the graph
  KindId after;    // what it carries after a replay; at first what it carries in the graph
  Buffer handles;
  bool focus; // if there are too many marks to draw, the picture is of this one and its surroundings
} Mark;

// Set `graph`, `kinds` and perhaps `identities`, and leave the rest zero.
typedef struct {
  const Graph *graph;
  const Kinds *kinds;
  const uint32_t *identities; // of the nodes; NULL for their numbers
  VECTOR(Mark) marks;         // the earlier, the surer to be drawn
  IdMap mark_places;
} Scene;

// The item's mark, which gets `role` if it is new. It holds until the next call.
Mark *scene_mark(Scene *scene, bool is_edge, uint32_t item, Role role);
// Marks an item, and writes on it the handle that binds it, unless that is NULL.
void scene_bind(Scene *scene, bool is_edge, uint32_t item, Role role, const char *handle);

// Frees the scene. It is cut down to `usual_nodes` unless the options say otherwise, and the title then tells.
Figure scene_figure(Scene *scene, const PictureOptions *options, uint32_t usual_nodes, Card title);
