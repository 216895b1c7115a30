#include "client/look/picture/canvas.h"

#include "client/look/text/words.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>

enum {
  DETAIL_WIDTH = 48,
  HEADING_WIDTH = 90,
  NAME_WIDTH = 30,
  REMARK_WIDTH = 150,
  MOST_DETAILS = 12,
  FILE_NAME_BYTES = 60,
  EDGE_MARGIN = 3,
  PANEL_MARGIN = 12,
  PANELS_ACROSS = 3,
  POINTS_PER_INCH = 72,
};

// Verdana has nearly DejaVu's widths, so text still fits in a browser that lacks the font that laid it out.
#define FONT "fontname=\"DejaVu Sans,Verdana,sans-serif\""
#define SPACES " \t\r\n"
#define GREY "#66707a"

static const struct {
  const char *meaning, *sign, *ink, *outline, *fill, *stroke;
  double width;
  bool doubled;
} LOOKS[ROLE_COUNT] = {
    [ROLE_PLAIN] = {NULL, "", "#1b1f24", "#4d5966", "#f3f6fa", "solid", 1, false},
    [ROLE_AROUND] = {NULL, "", "#7a838c", "#bcc3ca", "#ffffff", "solid", 0.8, false},
    [ROLE_KEPT] = {NULL, "", "#000000", "#000000", "#f6f7f8", "solid", 1.3, false},
    [ROLE_MATCHED] = {NULL, "", "#000000", "#000000", "#dfeafb", "solid", 2.4, false},
    [ROLE_DELETED] = {"deleted", "− ", "#b3201c", "#cf2e29", "#fdeceb", "dotted", 2, false},
    [ROLE_CHANGED] = {"changed", "~ ", "#8a5200", "#dd8f00", "#fff4d9", "solid", 2.6, false},
    [ROLE_CREATED] = {"created", "+ ", "#11692f", "#1a8a3f", "#e7f7ec", "solid", 1, true},
    [ROLE_FORBIDDEN] = {"forbidden", "✕ ", "#6b35a8", "#8250c4", "#f6f0fd", "solid", 1.3, false},
    [ROLE_REQUIRED] = {"required", "⇒ ", "#0b52b5", "#1668dc", "#eaf2fe", "solid", 2, false},
    [ROLE_LEVEL] = {NULL, "", "#0b6470", "#1593a3", "#eefafb", "solid", 1.3, false},
    [ROLE_GROUP] = {NULL, "", "#55601a", "#87962b", "#f9fbea", "solid", 1.3, false},
    [ROLE_DEADLOCK] = {NULL, "", "#b3201c", "#cf2e29", "#fdeceb", "solid", 1, true},
};

// In points: the size of each sort of text, with bold as a larger one, and the height of its lines.
static const Point NAME_TEXT = {11, 15}, BOLD_TEXT = {12.6, 15}, SMALL_TEXT = {9.5, 13.5};

// Roughly, in units of the font's size.
static double text_width(const char *text) {
  double width = 0;
  for (; *text; text++) {
    if ((*text & 0xc0) == 0x80) continue;
    width += (uint8_t)*text >= 0x80 || strchr("mwMW@%#&+=<>~", *text) ? 0.95
             : strchr("fijlrtI.,:;'!|()[]- ", *text)                  ? 0.37
             : isupper((unsigned char)*text)                          ? 0.73
                                                                      : 0.64;
  }
  return width;
}

// Graphviz reads backslashes even in HTML-like labels, and shows no line feed or tab. Gives the text_width.
static double write_escaped(Buffer *out, const char *text, size_t width) {
  Buffer cut = {0}, markup = {0};
  buffer_print(&cut, text);
  words_cut(&cut, 0, width);
  words_markup(&markup, buffer_string(&cut));
  for (size_t i = 0; i < markup.size; i++) {
    uint8_t byte = markup.data[i];
    if (byte == '\\') buffer_byte(out, byte);
    buffer_byte(out, byte == '\n' || byte == '\t' ? ' ' : byte);
  }
  double written = text_width(buffer_string(&cut));
  buffer_free(&cut);
  buffer_free(&markup);
  return written;
}

static void add_row_size(Card *card, double width, double height) {
  card->size = (Point){fmax(card->size.x, width), card->size.y + height};
}

// Empty markup is an error to Graphviz, so nothing is written for an empty line.
static double take_line(Card *card, const char *before, size_t width, const char *after) {
  if (card->line.size == 0) return 0;
  buffer_print(&card->rows, before);
  double ems = write_escaped(&card->rows, buffer_string(&card->line), width);
  buffer_print(&card->rows, after);
  card->line.size = 0;
  return ems;
}

static void take_small_line(Card *card, const char *before, size_t width) {
  double ems = take_line(card, before, width, "</font></td></tr>");
  if (ems > 0) add_row_size(card, ems * SMALL_TEXT.x, SMALL_TEXT.y);
}

void card_heading(Card *card, const char *name) {
  const char *sign = LOOKS[card->role].sign;
  if (!*sign && !name && card->line.size == 0) return;
  buffer_printf(&card->rows, "<tr><td>%s", sign);
  double ems = text_width(sign) + (name ? write_escaped(&card->rows, name, NAME_WIDTH) + text_width(": ") : 0);
  if (name && card->line.size) buffer_print(&card->rows, ": ");
  double bold = take_line(card, "<b>", HEADING_WIDTH, "</b>");
  buffer_print(&card->rows, "</td></tr>");
  add_row_size(card, ems * NAME_TEXT.x + bold * BOLD_TEXT.x, BOLD_TEXT.y);
}

void card_detail(Card *card, Role role) {
  if (card->line.size == 0 || ++card->detail_count > MOST_DETAILS) {
    card->line.size = 0;
    return;
  }
  buffer_printf(&card->rows, "<tr><td><font point-size=\"9.5\" color=\"%s\">", LOOKS[role].ink);
  take_small_line(card, "", DETAIL_WIDTH);
}

void card_paragraph(Card *card, Role role) {
  Buffer text = card->line;
  card->line = (Buffer){0};
  for (const char *at = buffer_string(&text); *at; at += strspn(at, SPACES)) {
    size_t length = strcspn(at, SPACES);
    if (card->line.size && card->line.size + length >= DETAIL_WIDTH) card_detail(card, role);
    if (card->line.size) buffer_byte(&card->line, ' ');
    buffer_append(&card->line, at, length);
    at += length;
  }
  card_detail(card, role);
  buffer_free(&text);
}

void card_remark(Card *card) {
  take_small_line(card, "<tr><td><font point-size=\"9\" color=\"" GREY "\">", REMARK_WIDTH);
}

static void card_free(Card *card) {
  buffer_free(&card->line);
  buffer_free(&card->rows);
}

void card_take_lines(Card *card, Card *other) {
  buffer_append(&card->rows, other->rows.data, other->rows.size);
  card_free(other);
}

void card_make_room(Card *card, const Card *other) {
  card->room.x = fmax(card->room.x, fmax(other->size.x, other->room.x));
  card->room.y = fmax(card->room.y, fmax(other->size.y, other->room.y));
}

static bool takes_room(const Card *card) { return !card->dot && (card->rows.size || card->room.x > 0); }

// `more` is for the table. Graphviz centres text in a wide cell, but not in a wide table.
static void write_label(Buffer *out, Card *card, int margin, const char *more) {
  if (card->detail_count > MOST_DETAILS) {
    buffer_printf(&card->line, "… and %" PRIu32 " more", card->detail_count - MOST_DETAILS);
    card_remark(card);
  }
  if (takes_room(card)) {
    buffer_printf(out, "label=<<table border=\"%d\" color=\"transparent\" cellborder=\"0\" cellspacing=\"0\" %s",
                  margin, more);
    if (card->room.x > 0)
      buffer_printf(out, "height=\"%.0f\" cellpadding=\"1\"><tr><td width=\"%.0f\"", card->room.y + 2 * margin,
                    card->room.x);
    else
      buffer_print(out, "cellpadding=\"1\"><tr><td");
    buffer_printf(out, "%s</table>>", card->rows.size ? buffer_string(&card->rows) + strlen("<tr><td") : "></td></tr>");
  } else {
    buffer_print(out, "label=\"\"");
  }
  card_free(card);
}

static const char *stroke_of(Canvas *canvas, const Card *card) {
  canvas->roles |= 1U << card->role;
  canvas->has_optional |= card->optional && card->role != ROLE_AROUND;
  if (card->unseen) return "invis";
  return card->walk ? "\"bold,dashed\"" : card->optional ? "dashed" : LOOKS[card->role].stroke;
}

static void start_statement(Canvas *canvas) {
  for (uint32_t i = 0; i <= canvas->depth; i++) buffer_print(&canvas->body, "  ");
}

static void end_statement(Buffer *out, Card *card, int margin) {
  buffer_printf(out, "fontcolor=\"%s\" ", LOOKS[card->role].ink);
  write_label(out, card, margin, "");
  buffer_print(out, "]\n");
}

uint32_t canvas_numbers(Canvas *canvas, uint32_t count) {
  canvas->node_count += count;
  return canvas->node_count - count;
}

static void start_node(Canvas *canvas, uint32_t node, const Card *card) {
  start_statement(canvas);
  buffer_printf(&canvas->body, "n%" PRIu32 " [", node);
  if (canvas->layout == LAYOUT_GIVEN)
    buffer_printf(&canvas->body, "pos=\"%.2f,%.2f\" ", canvas->origin.x + card->place.x,
                  canvas->origin.y + card->place.y);
}

void canvas_node(Canvas *canvas, uint32_t node, Card *card) {
  const char *outline = LOOKS[card->role].outline, *stroke = stroke_of(canvas, card);
  start_node(canvas, node, card);
  if (card->dot)
    buffer_printf(&canvas->body, "shape=point width=0.04 height=0.04 color=\"%s\" ", outline);
  else
    buffer_printf(&canvas->body, "style=\"rounded,filled,%s\" color=\"%s\" fillcolor=\"%s\" penwidth=%g %s", stroke,
                  outline, LOOKS[card->role].fill, LOOKS[card->role].width,
                  LOOKS[card->role].doubled ? "peripheries=2 " : "");
  // With its room set, a node must be as large in every role, so a second outline comes off the margin.
  if (card->room.x > 0 && !card->dot)
    buffer_printf(&canvas->body, "width=0.1 height=0.1 margin=\"%s\" ",
                  LOOKS[card->role].doubled ? "0.0444,0.0001" : "0.1,0.0556");
  end_statement(&canvas->body, card, 0);
}

void canvas_text(Canvas *canvas, uint32_t node, Card *card) {
  start_node(canvas, node, card);
  if (card->room.x <= 0) {
    buffer_print(&canvas->body, "shape=plain fontsize=10 ");
    end_statement(&canvas->body, card, 0);
    return;
  }
  // Lines run to its middle, under the text, which may fill little of the room.
  canvas->has_room = true;
  buffer_printf(&canvas->body, "shape=none margin=0 fontsize=10 fontcolor=\"%s\" width=%.3f height=%.3f ",
                LOOKS[card->role].ink, card->room.x / POINTS_PER_INCH, (card->room.y + 2) / POINTS_PER_INCH);
  card->room = (Point){0};
  write_label(&canvas->body, card, 0, "bgcolor=\"#ffffff\" ");
  buffer_print(&canvas->body, "]\n");
}

static void draw_line(Canvas *canvas, uint32_t source, uint32_t target, Card *card, const char *more) {
  const char *colour = LOOKS[card->role].outline;
  buffer_printf(&canvas->edges, "  n%" PRIu32 " -> n%" PRIu32 " [style=%s penwidth=%g %s%s%scolor=\"%s", source, target,
                stroke_of(canvas, card), LOOKS[card->role].width,
                card->undirected  ? "dir=none "
                : card->backwards ? "dir=back "
                : card->walk      ? "arrowhead=veevee "
                                  : "",
                card->dot ? "arrowsize=0.2 " : "", more, colour);
  if (LOOKS[card->role].doubled && !card->dot) buffer_printf(&canvas->edges, ":%s", colour);
  buffer_print(&canvas->edges, "\" ");
  end_statement(&canvas->edges, card, EDGE_MARGIN);
}

// Graphviz 2.42 drops the labels of edges other than loops when it packs panels, so there a label is a node.
void canvas_edge(Canvas *canvas, uint32_t source, uint32_t target, Card *card) {
  if (canvas->panel_count == 0 || source == target || canvas->layout == LAYOUT_GIVEN)
    draw_line(canvas, source, target, card, "");
  else if (takes_room(card))
    canvas_edge_through(canvas, source, target, card);
  else
    draw_line(canvas, source, target, card, "minlen=2 ");
}

void canvas_edge_through(Canvas *canvas, uint32_t source, uint32_t target, Card *card) {
  uint32_t middle = canvas_numbers(canvas, 1);
  Card line = {.role = card->role,
               .optional = card->optional,
               .undirected = card->undirected,
               .walk = card->walk,
               .backwards = card->backwards,
               .unseen = card->unseen};
  bool roomy = card->room.x > 0;
  canvas_text(canvas, middle, card);
  draw_line(canvas, source, middle, &line, roomy ? "arrowhead=none headclip=false " : "arrowhead=none ");
  draw_line(canvas, middle, target, &line, roomy ? "arrowtail=none tailclip=false " : "");
}

// A box has its title in a corner, out of the way of the edges that enter it.
static void open_cluster(Canvas *canvas, Card *title, const char *outline, const char *fill, char side) {
  start_statement(canvas);
  buffer_printf(&canvas->body, "subgraph cluster_%" PRIu32 " {\n", canvas->box_count++);
  canvas->depth++;
  start_statement(canvas);
  buffer_printf(&canvas->body,
                "graph [style=\"rounded,filled\" color=\"%s\" fillcolor=\"%s\" fontsize=11 margin=12 labeljust=%c ",
                outline, fill, side);
  end_statement(&canvas->body, title, 0);
}

void canvas_open_box(Canvas *canvas, Card *title) {
  open_cluster(canvas, title, LOOKS[title->role].outline, LOOKS[title->role].fill, 'l');
}

void canvas_open_panel(Canvas *canvas, Card *title) {
  canvas->panel_count += canvas->depth == 0;
  open_cluster(canvas, title, "#d5dae0", "#ffffff", 'c');
}

void canvas_open_sized_panel(Canvas *canvas, Card *title, Point size) {
  if (canvas->panel_count % PANELS_ACROSS == 0) canvas->next_panel = (Point){0, canvas->bottom};
  Point corner = canvas->next_panel;
  double width = fmax(size.x, title->size.x) + 2 * PANEL_MARGIN, head = title->size.y + PANEL_MARGIN;
  double bottom = corner.y - head - size.y - PANEL_MARGIN;
  canvas_open_panel(canvas, title);
  buffer_printf(&canvas->body, "    graph [bb=\"%.0f,%.0f,%.0f,%.0f\" lp=\"%.0f,%.0f\"]\n", corner.x, bottom,
                corner.x + width, corner.y, corner.x + width / 2, corner.y - head / 2);
  canvas->origin = (Point){corner.x + (width - size.x) / 2, corner.y - head};
  canvas->next_panel.x += width + PANEL_MARGIN;
  canvas->bottom = fmin(canvas->bottom, bottom - PANEL_MARGIN);
}

void canvas_close(Canvas *canvas) {
  canvas->depth--;
  start_statement(canvas);
  buffer_print(&canvas->body, "}\n");
}

void canvas_row(Canvas *canvas, const uint32_t *nodes, size_t count, uint32_t above) {
  buffer_print(&canvas->body, "  {rank=same");
  for (size_t i = 0; i < count; i++) buffer_printf(&canvas->body, " n%" PRIu32, nodes[i]);
  buffer_print(&canvas->body, "}\n");
  for (size_t i = 1; i < count; i++)
    buffer_printf(&canvas->body, "  n%" PRIu32 " -> n%" PRIu32 " [style=invis weight=2]\n", nodes[0], nodes[i]);
  if (above != nodes[0])
    buffer_printf(&canvas->body, "  n%" PRIu32 " -> n%" PRIu32 " [style=invis weight=1000]\n", above, nodes[0]);
}

void canvas_note(Canvas *canvas, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  buffer_vprintf(&canvas->notes.line, format, arguments);
  va_end(arguments);
  card_remark(&canvas->notes);
}

static void write_legend(const Canvas *canvas, Buffer *rows) {
  Buffer keys = {0};
  for (Role role = 0; role < ROLE_COUNT; role++)
    if (LOOKS[role].meaning && canvas->roles >> role & 1)
      buffer_printf(&keys, "<font color=\"%s\">  %s%s  </font>", LOOKS[role].ink, LOOKS[role].sign,
                    LOOKS[role].meaning);
  if (canvas->has_optional) buffer_print(&keys, "  dashed: optional  ");
  if (keys.size)
    buffer_printf(rows, "<tr><td cellpadding=\"4\"><font point-size=\"9\">%s</font></td></tr>", buffer_string(&keys));
  buffer_free(&keys);
}

static void note_hidden(Canvas *canvas) {
  for (size_t i = 0; i < canvas->options.hide_count; i++) {
    buffer_print(&canvas->notes.line, i ? ", " : "hidden: ");
    words_name(&canvas->notes.line, canvas->options.hide[i]);
  }
  card_remark(&canvas->notes);
}

static void write_picture(Canvas *canvas, const char *title, Buffer *dot) {
  static const char *const LAYOUTS[] = {[LAYOUT_RANKS] = "",
                                        [LAYOUT_SPRINGS] =
                                            "  graph [layout=neato overlap=prism sep=\"+14\"]\n  edge [len=1.3]\n",
                                        [LAYOUT_LARGE] = "  graph [layout=sfdp overlap=prism sep=\"+14\"]\n",
                                        [LAYOUT_GIVEN] = "  graph [layout=nop]\n"};
  buffer_print(dot, "digraph pergola {\n"
                    "  graph [" FONT " fontsize=13 labelloc=t pad=0.15 nodesep=0.35 ranksep=0.35 nslimit=20]\n"
                    "  node [" FONT " fontsize=11 shape=box margin=\"0.1,0.04\" width=0.3 height=0.3]\n"
                    "  edge [" FONT " fontsize=10 arrowsize=0.7]\n");
  buffer_print(dot, LAYOUTS[canvas->layout]);
  if (canvas->panel_count > 1 && canvas->layout == LAYOUT_RANKS)
    buffer_printf(dot, "  graph [ranksep=0.22 pack=16 packmode=\"array_it%d\"]\n",
                  canvas->panel_count == 4 ? 2 : PANELS_ACROSS);
  if (canvas->has_room) buffer_print(dot, "  graph [outputorder=edgesfirst nodesep=0.12 ranksep=0.38]\n");
  buffer_print(dot, buffer_string(&canvas->body));
  buffer_print(dot, buffer_string(&canvas->edges));

  // The title comes last, or the boxes would inherit it.
  Card card = {0};
  if (!canvas->untitled) buffer_print(&card.line, title);
  card_heading(&card, NULL);
  note_hidden(canvas);
  buffer_print(&card.rows, buffer_string(&canvas->notes.rows));
  write_legend(canvas, &card.rows);
  buffer_print(dot, "  ");
  write_label(dot, &card, 0, "");
  buffer_print(dot, "\n}\n");
}

static char *file_name(const char *name) {
  char fit[FILE_NAME_BYTES];
  size_t length = 0;
  for (const char *at = name; *at && length + 1 < sizeof fit; at++)
    if (((unsigned char)*at < 0x80 && isalnum((unsigned char)*at)) || *at == '_' || (*at == '-' && length))
      fit[length++] = *at;
  fit[length] = '\0';
  return memory_string(length ? fit : "picture");
}

bool canvas_finish(Canvas *canvas, bool complete, const char *name, const char *title, Pictures *pictures) {
  if (complete) {
    Picture picture = {.name = file_name(name), .caption = memory_string(title)};
    write_picture(canvas, title, &picture.dot);
    vector_push(pictures, picture);
  }
  buffer_free(&canvas->body);
  buffer_free(&canvas->edges);
  card_free(&canvas->notes);
  return complete;
}
