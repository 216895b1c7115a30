#include "client/look/picture/canvas.h"

#include "client/look/text/words.h"

#include <ctype.h>
#include <inttypes.h>

enum {
  DETAIL_WIDTH = 48,
  HEADING_WIDTH = 90,
  NAME_WIDTH = 30,
  REMARK_WIDTH = 150,
  MOST_DETAILS = 12,
  FILE_NAME_BYTES = 60,
  EDGE_MARGIN = 3,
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
};

// Graphviz reads backslashes even in HTML-like labels, and shows no line feed or tab.
static void write_escaped(Buffer *out, const char *text, size_t width) {
  Buffer cut = {0}, markup = {0};
  buffer_print(&cut, text);
  words_cut(&cut, 0, width);
  words_markup(&markup, buffer_string(&cut));
  for (size_t i = 0; i < markup.size; i++) {
    uint8_t byte = markup.data[i];
    if (byte == '\\') buffer_byte(out, byte);
    buffer_byte(out, byte == '\n' || byte == '\t' ? ' ' : byte);
  }
  buffer_free(&cut);
  buffer_free(&markup);
}

// Empty markup is an error to Graphviz, so nothing is written for an empty line.
static void take_line(Card *card, const char *before, size_t width, const char *after) {
  if (card->line.size == 0) return;
  buffer_print(&card->rows, before);
  write_escaped(&card->rows, buffer_string(&card->line), width);
  buffer_print(&card->rows, after);
  card->line.size = 0;
}

void card_heading(Card *card, const char *name) {
  const char *sign = LOOKS[card->role].sign;
  if (!*sign && !name && card->line.size == 0) return;
  buffer_printf(&card->rows, "<tr><td>%s", sign);
  if (name) write_escaped(&card->rows, name, NAME_WIDTH);
  if (name && card->line.size) buffer_print(&card->rows, ": ");
  take_line(card, "<b>", HEADING_WIDTH, "</b>");
  buffer_print(&card->rows, "</td></tr>");
}

void card_detail(Card *card, Role role) {
  if (card->line.size == 0 || ++card->detail_count > MOST_DETAILS) {
    card->line.size = 0;
    return;
  }
  buffer_printf(&card->rows, "<tr><td><font point-size=\"9.5\" color=\"%s\">", LOOKS[role].ink);
  take_line(card, "", DETAIL_WIDTH, "</font></td></tr>");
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
  take_line(card, "<tr><td><font point-size=\"9\" color=\"" GREY "\">", REMARK_WIDTH, "</font></td></tr>");
}

static void card_free(Card *card) {
  buffer_free(&card->line);
  buffer_free(&card->rows);
}

static void write_label(Buffer *out, Card *card, int margin) {
  if (card->detail_count > MOST_DETAILS) {
    buffer_printf(&card->line, "… and %" PRIu32 " more", card->detail_count - MOST_DETAILS);
    card_remark(card);
  }
  if (card->rows.size)
    buffer_printf(out,
                  "label=<<table border=\"%d\" color=\"transparent\" cellborder=\"0\" cellspacing=\"0\" "
                  "cellpadding=\"1\">%s</table>>",
                  margin, buffer_string(&card->rows));
  else
    buffer_print(out, "label=\"\"");
  card_free(card);
}

static const char *stroke_of(Canvas *canvas, const Card *card) {
  canvas->roles |= 1U << card->role;
  canvas->has_optional |= card->optional && card->role != ROLE_AROUND;
  return card->walk ? "\"bold,dashed\"" : card->optional ? "dashed" : LOOKS[card->role].stroke;
}

static void start_statement(Canvas *canvas) {
  for (uint32_t i = 0; i <= canvas->depth; i++) buffer_print(&canvas->body, "  ");
}

static void end_statement(Buffer *out, Card *card, int margin) {
  buffer_printf(out, "fontcolor=\"%s\" ", LOOKS[card->role].ink);
  write_label(out, card, margin);
  buffer_print(out, "]\n");
}

uint32_t canvas_numbers(Canvas *canvas, uint32_t count) {
  canvas->node_count += count;
  return canvas->node_count - count;
}

void canvas_node(Canvas *canvas, uint32_t node, Card *card) {
  start_statement(canvas);
  buffer_printf(&canvas->body, "n%" PRIu32 " [style=\"rounded,filled,%s\" color=\"%s\" fillcolor=\"%s\" penwidth=%g %s",
                node, stroke_of(canvas, card), LOOKS[card->role].outline, LOOKS[card->role].fill,
                LOOKS[card->role].width, LOOKS[card->role].doubled ? "peripheries=2 " : "");
  end_statement(&canvas->body, card, 0);
}

void canvas_text(Canvas *canvas, uint32_t node, Card *card) {
  start_statement(canvas);
  buffer_printf(&canvas->body, "n%" PRIu32 " [shape=plain fontsize=10 ", node);
  end_statement(&canvas->body, card, 0);
}

static void draw_line(Canvas *canvas, uint32_t source, uint32_t target, Card *card, const char *more) {
  const char *colour = LOOKS[card->role].outline;
  buffer_printf(&canvas->edges, "  n%" PRIu32 " -> n%" PRIu32 " [style=%s penwidth=%g %s%scolor=\"%s", source, target,
                stroke_of(canvas, card), LOOKS[card->role].width,
                card->undirected ? "dir=none "
                : card->walk     ? "arrowhead=veevee "
                                 : "",
                more, colour);
  if (LOOKS[card->role].doubled) buffer_printf(&canvas->edges, ":%s", colour);
  buffer_print(&canvas->edges, "\" ");
  end_statement(&canvas->edges, card, EDGE_MARGIN);
}

// Graphviz 2.42 drops the labels of edges other than loops when it packs panels, so there a label is a node.
void canvas_edge(Canvas *canvas, uint32_t source, uint32_t target, Card *card) {
  if (canvas->panel_count == 0 || source == target)
    draw_line(canvas, source, target, card, "");
  else if (card->rows.size)
    canvas_edge_through(canvas, source, target, card);
  else
    draw_line(canvas, source, target, card, "minlen=2 ");
}

void canvas_edge_through(Canvas *canvas, uint32_t source, uint32_t target, Card *card) {
  uint32_t middle = canvas_numbers(canvas, 1);
  Card line = {.role = card->role, .optional = card->optional, .undirected = card->undirected, .walk = card->walk};
  canvas_text(canvas, middle, card);
  draw_line(canvas, source, middle, &line, "arrowhead=none ");
  draw_line(canvas, middle, target, &line, "");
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

static void write_picture(Canvas *canvas, const char *title, Buffer *dot) {
  buffer_print(dot, "digraph pergola {\n"
                    "  graph [" FONT " fontsize=13 labelloc=t pad=0.15 nodesep=0.35 ranksep=0.35 nslimit=20]\n"
                    "  node [" FONT " fontsize=11 shape=box margin=\"0.1,0.04\" width=0.3 height=0.3]\n"
                    "  edge [" FONT " fontsize=10 arrowsize=0.7]\n");
  if (canvas->springs) buffer_print(dot, "  graph [layout=neato overlap=prism sep=\"+14\"]\n  edge [len=1.3]\n");
  if (canvas->panel_count > 1)
    buffer_printf(dot, "  graph [ranksep=0.22 pack=16 packmode=\"array_it%d\"]\n", canvas->panel_count == 4 ? 2 : 3);
  buffer_print(dot, buffer_string(&canvas->body));
  buffer_print(dot, buffer_string(&canvas->edges));

  // The title comes last, or the boxes would inherit it.
  Card card = {0};
  if (!canvas->untitled) buffer_print(&card.line, title);
  card_heading(&card, NULL);
  buffer_print(&card.rows, buffer_string(&canvas->notes.rows));
  write_legend(canvas, &card.rows);
  buffer_print(dot, "  ");
  write_label(dot, &card, 0);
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
