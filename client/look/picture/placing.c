#include "client/look/picture/placing.h"

#include "client/look/text/words.h"

#include <math.h>

enum {
  MOST_CARDS = 400,
  LEAST_ROW = 6, // of nodes without a place
  // In points.
  CARD_GAP = 16,
  EDGE_LENGTH = 22,
  DOT_SIZE = 10,
  MOST_SIZE = 2000,
  DOTS_SIZE = 720,
};

static Point larger(Point a, Point b) { return (Point){fmax(a.x, b.x), fmax(a.y, b.y)}; }

void frame_include(Frame *frame, Frame other) {
  frame->card = larger(frame->card, other.card);
  frame->scale = fmax(frame->scale, other.scale);
  if (!other.known) return;
  frame->low = frame->known ? (Point){fmin(frame->low.x, other.low.x), fmin(frame->low.y, other.low.y)} : other.low;
  frame->high = frame->known ? larger(frame->high, other.high) : other.high;
  frame->known = true;
}

static bool same_place(const FigureNode *a, const FigureNode *b) {
  return a->placed && b->placed && a->place.x == b->place.x && a->place.y == b->place.y;
}

// Two cards are apart if they are so along either axis.
static double scale_needed(const Figure *figure, Point room) {
  if (figure->nodes.count > MOST_CARDS) return INFINITY;
  double scale = 0;
  const FigureNode *nodes = figure->nodes.items;
  for (size_t i = 0; i < figure->nodes.count; i++)
    for (size_t k = 0; nodes[i].placed && k < i; k++) {
      if (!nodes[k].placed || same_place(&nodes[i], &nodes[k])) continue;
      double x = fabs(nodes[i].place.x - nodes[k].place.x), y = fabs(nodes[i].place.y - nodes[k].place.y);
      scale = fmax(scale, 1 / fmax(x / room.x, y / room.y));
    }
  return scale;
}

void placing_measure(Figure *figure) {
  Frame *frame = &figure->frame;
  Point label = {0};
  for (size_t i = 0; i < figure->edges.count; i++) label = larger(label, figure->edges.items[i].card.size);
  for (size_t i = 0; i < figure->nodes.count; i++) {
    const FigureNode *node = &figure->nodes.items[i];
    Point card = {node->card.size.x + 2 * CARD_GAP, node->card.size.y + CARD_GAP};
    frame_include(frame, (Frame){node->placed, node->place, node->place, card, 0});
  }
  frame->scale =
      scale_needed(figure, (Point){frame->card.x + label.x + EDGE_LENGTH, frame->card.y + label.y + EDGE_LENGTH});
}

static void make_dots(Figure *figure) {
  for (size_t i = 0; i < figure->nodes.count; i++) figure->nodes.items[i].card.dot = true;
  for (size_t i = 0; i < figure->edges.count; i++) figure->edges.items[i].card.dot = true;
  buffer_print(&figure->title.line, "too crowded for text");
  card_remark(&figure->title);
}

// A card must not cover another, so only the first in a place stays there.
static void clear_piles(Figure *figure) {
  FigureNode *nodes = figure->nodes.items;
  for (size_t i = 0; i < figure->nodes.count; i++)
    for (size_t k = 0; k < i; k++) nodes[i].placed &= !same_place(&nodes[i], &nodes[k]);
}

Point placing_settle(Figure *figure, bool as_panel) {
  Frame frame = figure->frame;
  double extent = fmax(frame.high.x - frame.low.x, frame.high.y - frame.low.y), share = as_panel ? 2 : 1;
  double side = extent > 0 ? extent * frame.scale : 0;
  if (isinf(frame.scale) || side > MOST_SIZE / share) {
    make_dots(figure);
    frame.card = (Point){DOT_SIZE, DOT_SIZE};
    side = DOTS_SIZE / share;
  } else {
    clear_piles(figure);
  }
  if (extent <= 0) extent = 1;
  Point size = {(frame.high.x - frame.low.x) / extent * side + frame.card.x,
                frame.known ? (frame.high.y - frame.low.y) / extent * side + frame.card.y : 0};
  double below = size.y, columns = fmax(LEAST_ROW, floor(size.x / frame.card.x));
  uint64_t strays = 0;
  for (size_t i = 0; i < figure->nodes.count; i++) {
    FigureNode *node = &figure->nodes.items[i];
    Point corner = {0};
    if (node->placed) {
      corner = (Point){(node->place.x - frame.low.x) / extent * side, (frame.high.y - node->place.y) / extent * side};
    } else {
      corner =
          (Point){fmod((double)strays, columns) * frame.card.x, below + floor((double)strays / columns) * frame.card.y};
      strays += node->identity != FIGURE_REMARK;
    }
    node->place = (Point){corner.x + frame.card.x / 2, -corner.y - frame.card.y / 2};
    size = larger(size, (Point){corner.x + frame.card.x, corner.y + frame.card.y});
  }
  if (strays) {
    buffer_print(&figure->title.line, "at the bottom, for want of a place: ");
    words_count(&figure->title.line, strays, "node");
    card_remark(&figure->title);
  }
  return size;
}
