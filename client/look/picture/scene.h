// A graph in a picture, with some of its items marked. One that is too large is cut down to the marked items and what
// lies nearest to them.
#pragma once

#include "client/look/picture/canvas.h"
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

// Set `graph` and `kinds`, and leave the rest zero.
typedef struct {
  const Graph *graph;
  const Kinds *kinds;
  VECTOR(Mark) marks; // the earlier, the surer to be drawn
  IdMap mark_places;
} Scene;

// The item's mark, which gets `role` if it is new. It holds until the next call.
Mark *scene_mark(Scene *scene, bool is_edge, uint32_t item, Role role);
// Marks an item, and writes on it the handle that binds it, unless that is NULL.
void scene_bind(Scene *scene, bool is_edge, uint32_t item, Role role, const char *handle);

// Both free the scene. The first makes it the canvas's only content; the second, one of `panel_count` panels.
void scene_draw(Scene *scene, Canvas *canvas, uint32_t most_nodes);
void scene_draw_panel(Scene *scene, Canvas *canvas, Card *title, uint64_t panel_count);
