// What is drawn of one graph, before it goes on a canvas. The figures of a trace are laid out alike.
#pragma once

#include "client/look/picture/canvas.h"

// The identity of a node that is only a remark.
#define FIGURE_REMARK UINT32_MAX

typedef struct {
  uint32_t identity; // the same in each figure that the node is in
  Card card;
  bool placed;
  Point place; // in the units of its attributes
} FigureNode;

typedef struct {
  uint32_t source, target; // among the figure's nodes
  Card card;
} FigureEdge;

// The part of the plane that placed nodes lie in.
typedef struct {
  bool known;
  Point low, high;
  Point card;   // the largest
  double scale; // in points for a unit, that keeps the cards apart
} Frame;

// All zeros is empty.
typedef struct {
  VECTOR(FigureNode) nodes;
  VECTOR(FigureEdge) edges;
  Card title;   // of its panel; without one, its lines go under the picture's title
  bool follows; // the figure before it has the same identities
  Frame frame;
} Figure;

typedef VECTOR(Figure) Figures;

// Gives figures that follow one another the same nodes and edges in the same order and sizes, with those that a figure
// lacks unseen, so that Graphviz finds one layout for all. It starts afresh where that would leave them mostly blank.
void figures_align(Figures *figures, const PictureOptions *options);
// Frees the figure. Unless it is a panel, it is the canvas's only content.
void figure_draw(Figure *figure, Canvas *canvas, bool as_panel);
// Aligns them, draws each as a panel, and frees them.
void figures_draw(Figures *figures, Canvas *canvas);
