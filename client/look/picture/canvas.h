// Writes DOT. Only this file knows how things look, and only through it does a user's text reach a picture.
#pragma once

#include "client/look/picture/options.h"
#include "client/look/present.h"

// Each role has a colour, and also a sign or a line of its own.
typedef enum {
  ROLE_PLAIN,
  ROLE_AROUND, // what a match does not bind
  ROLE_KEPT,
  ROLE_MATCHED,
  ROLE_DELETED,
  ROLE_CHANGED,
  ROLE_CREATED,
  ROLE_FORBIDDEN,
  ROLE_REQUIRED,
  ROLE_LEVEL,
  ROLE_GROUP,
  ROLE_DEADLOCK,
  ROLE_COUNT
} Role;

typedef struct {
  double x, y;
} Point;

// The text on a node, an edge, a box or the whole picture. Set `role` and the flags, and leave the rest zero. Write a
// line into `line`, then add it; it is escaped, and cut short if it is long. Drawing a card frees it.
typedef struct {
  Role role;
  bool optional;
  bool undirected, walk; // of an edge: it is a link, or stands for a path
  bool backwards;        // of an edge with room: it points from the target to the source
  bool unseen;           // it only takes its room
  bool dot;              // a node is drawn as one, and an edge finely, both without their text
  Point place;           // of a node under LAYOUT_GIVEN, from the top left corner of its panel
  Buffer line;

  Buffer rows;
  uint32_t detail_count;
  Point size, room; // in points: about that of the text, and the least that it is given
} Card;

// Adds `line` in bold after the role's sign and a name, which may be NULL.
void card_heading(Card *card, const char *name);
// Adds `line` as an attribute or a condition, in a role's colour. Past a dozen, the rest are only counted.
void card_detail(Card *card, Role role);
// As card_detail, but a long line is broken at its spaces.
void card_paragraph(Card *card, Role role);
// Adds `line` as a caption, in grey.
void card_remark(Card *card);
// Adds all that `other` has, and frees that.
void card_take_lines(Card *card, Card *other);
// Gives the card at least the room that `other` takes.
void card_make_room(Card *card, const Card *other);

// Only ranks and given places go with boxes.
typedef enum { LAYOUT_RANKS, LAYOUT_SPRINGS, LAYOUT_LARGE, LAYOUT_GIVEN } Layout;

// All zeros is an empty canvas.
typedef struct {
  PictureOptions options; // borrowed
  Buffer body, edges;     // an edge written inside a box would pull its ends into it
  uint32_t node_count, box_count, depth, panel_count;
  uint32_t roles; // a bit for each that was drawn, for the legend
  bool has_optional;
  bool has_room; // some text has more than it needs
  Card notes;
  bool untitled; // the title is only the caption
  Layout layout;
  Point origin, next_panel; // under LAYOUT_GIVEN: the top left corners of the open panel's content, and of the next
  double bottom;            // of all panels
} Canvas;

// Nodes are numbered by the canvas. This gives the first of `count` new numbers.
uint32_t canvas_numbers(Canvas *canvas, uint32_t count);
void canvas_node(Canvas *canvas, uint32_t node, Card *card);
// A node that is only its text.
void canvas_text(Canvas *canvas, uint32_t node, Card *card);
void canvas_edge(Canvas *canvas, uint32_t source, uint32_t target, Card *card);
// An edge whose text stands in the open box, though neither end does.
void canvas_edge_through(Canvas *canvas, uint32_t source, uint32_t target, Card *card);

// A box holds the nodes drawn until it is closed. A panel is a box that no edge leaves; panels are set in a grid.
void canvas_open_box(Canvas *canvas, Card *title);
void canvas_open_panel(Canvas *canvas, Card *title);
// For LAYOUT_GIVEN, with the size of its content.
void canvas_open_sized_panel(Canvas *canvas, Card *title, Point size);
void canvas_close(Canvas *canvas);

// Puts nodes side by side, under the row that `above` heads unless that is the row's own head, nodes[0].
void canvas_row(Canvas *canvas, const uint32_t *nodes, size_t count, uint32_t above);

// A line under the picture's title, such as what was left out.
__attribute__((format(printf, 2, 3))) void canvas_note(Canvas *canvas, const char *format, ...);
// Frees the canvas and, if it is `complete`, adds its picture. Returns `complete`.
bool canvas_finish(Canvas *canvas, bool complete, const char *name, const char *title, Pictures *pictures);
