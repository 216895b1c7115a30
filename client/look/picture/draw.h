// What can be drawn on a canvas. Each cuts down what is too large, and leaves a note on the canvas that says so.
#pragma once

#include "client/look/fetch/replay.h"
#include "client/look/picture/canvas.h"

enum { MOST_GRAPH_NODES = 150, MOST_PANEL_NODES = 40, MOST_PANELS = 24, MOST_HISTORY_ROWS = 40 };

// A rule, constraint or query, with its flags and conditions. Arguments that are all null are not shown.
void draw_call(Canvas *canvas, Call call);
// As draw_call, as one panel among others.
void draw_call_panel(Canvas *canvas, Call call);
void draw_test(Canvas *canvas, const Test *test);
// Such as `rule take [side before after]`.
void definition_title(Buffer *out, const Definition *definition);
void test_title(Buffer *out, const Test *test);

// It fills the canvas.
void draw_graph(Canvas *canvas, const Graph *graph, const Kinds *kinds);
// `count` members from `position`: one fills the canvas, and several get a panel each.
bool draw_members(Canvas *canvas, Archive *archive, const Element *element, uint64_t position, uint64_t count,
                  Error *error);

// A graph, and the number to show with the derivation that made it.
typedef struct {
  GraphId graph;
  uint64_t step;
} StepGraph;

// A panel for each derivation, or for the graph itself if it is a start graph. `total` is how many were asked for, and
// `steps` holds the first of them, at most MOST_PANELS.
bool draw_steps(Canvas *canvas, Archive *archive, const StepGraph *steps, uint64_t total, Error *error);
// As draw_steps for `count` derivations of a lineage from number `first`, counted from 0; with none, its start graph.
bool draw_trace(Canvas *canvas, Archive *archive, const GraphIds *lineage, uint64_t first, uint64_t count,
                Error *error);

// The query, and a panel for each of the "matches" of a picture event.
bool draw_matches(Canvas *canvas, Archive *archive, Call query, const json_t *matches, Error *error);

// A row for each of `count` elements from number `first`, counted from 0, and an arrow for each derivation.
bool draw_history(Canvas *canvas, Archive *archive, const Grape *grape, uint64_t first, uint64_t count, Error *error);

// The first states of a space, with the transitions between them.
bool draw_space(Canvas *canvas, Archive *archive, const Grape *grape, Error *error);
