// The picture of a history: a row for each element, and an arrow for the derivation of each graph that was kept.
//
// Rows are filled from the last one up, so that each graph that is drawn has its parent drawn too.
#include "client/look/picture/draw.h"

#include "client/look/text/words.h"

#include <inttypes.h>
#include <stdlib.h>

enum { ROW_GRAPHS = 10, MOST_ANCESTORS = 60, MOST_ANCESTORS_IN_LINE = 5, RULE_WIDTH = 40 };

typedef struct {
  GraphId graph;
  uint32_t node;
  bool leading; // it is the first graph of the last row that has any, or an ancestor of that
} Drawn;

typedef VECTOR(Drawn) DrawnGraphs;

typedef struct {
  Canvas *canvas;
  Archive *archive;
  Element *const *elements; // of the rows
  DrawnGraphs *rows;
  DrawnGraphs ancestors; // that no row holds
  bool ancestors_cut;
  bool branches; // some graph is not leading
} History;

static bool element_holds(const Element *element, GraphId id) {
  for (size_t i = 0; i < element->spans.count; i++)
    if (id - element->spans.items[i].first < element->spans.items[i].count) return true;
  return false;
}

// The nearest row above `row` that holds the graph, or NULL.
static DrawnGraphs *row_above(const History *history, size_t row, GraphId id) {
  while (row-- > 0)
    if (element_holds(history->elements[row], id)) return &history->rows[row];
  return NULL;
}

static Drawn *find_drawn(const DrawnGraphs *graphs, GraphId id) {
  for (size_t i = 0; i < graphs->count; i++)
    if (graphs->items[i].graph == id) return &graphs->items[i];
  return NULL;
}

static Drawn place(History *history, DrawnGraphs *graphs, GraphId id, bool leading) {
  if (!find_drawn(graphs, id)) {
    vector_push(graphs, (Drawn){id, canvas_numbers(history->canvas, 1), leading});
    history->branches |= !leading;
  }
  return *find_drawn(graphs, id);
}

static bool draw_arrow(History *history, Drawn parent, Drawn child, CallId id, Error *error) {
  Call rule;
  if (!archive_call(history->archive, id, &rule, error)) return false;
  Card card = {.role = child.leading ? ROLE_MATCHED : ROLE_PLAIN};
  call_text(&card.line, rule);
  words_cut(&card.line, 0, RULE_WIDTH);
  card_detail(&card, card.role);
  canvas_edge(history->canvas, parent.node, child.node, &card);
  return true;
}

// Joins a graph to the rows above, through any ancestors that the grape does not hold.
static bool link_upwards(History *history, size_t row, Drawn child, Error *error) {
  DrawnGraphs *same = row_above(history, row, child.graph);
  if (same) {
    Card card = {.role = ROLE_AROUND, .optional = true};
    buffer_print(&card.line, "same graph");
    card_remark(&card);
    canvas_edge(history->canvas, place(history, same, child.graph, child.leading).node, child.node, &card);
    return true;
  }
  for (uint32_t depth = 0;; depth++) {
    GraphId id;
    CallId call;
    if (!archive_origin(history->archive, child.graph, &id, &call, error)) return false;
    if (!id) return true;
    DrawnGraphs *home = row_above(history, row, id);
    bool joined = home || find_drawn(&history->ancestors, id);
    if (!joined && (depth == MOST_ANCESTORS_IN_LINE || history->ancestors.count == MOST_ANCESTORS)) {
      history->ancestors_cut = true;
      return true;
    }
    Drawn parent = place(history, home ? home : &history->ancestors, id, child.leading);
    if (!draw_arrow(history, parent, child, call, error)) return false;
    if (joined) return true;
    child = parent;
  }
}

static bool fill_rows(History *history, size_t count, Error *error) {
  bool leading = true;
  for (size_t row = count; row-- > 0;) {
    DrawnGraphs *graphs = &history->rows[row];
    Members members = members_from(history->elements[row], 0);
    for (GraphId id; graphs->count < ROW_GRAPHS && (id = members_next(&members)); leading = false)
      place(history, graphs, id, leading);
    for (size_t i = 0; i < graphs->count; i++)
      if (!link_upwards(history, row, graphs->items[i], error)) return false;
  }
  return true;
}

static void draw_graph_node(Canvas *canvas, Drawn drawn, bool in_row) {
  Card card = {.role = !in_row ? ROLE_AROUND : drawn.leading ? ROLE_MATCHED : ROLE_PLAIN, .optional = !in_row};
  buffer_printf(&card.line, "#%" PRIu64, drawn.graph);
  card_heading(&card, NULL);
  canvas_node(canvas, drawn.node, &card);
}

// Returns the node that heads the row.
static uint32_t draw_row(History *history, size_t row, uint64_t number, uint32_t above) {
  const DrawnGraphs *graphs = &history->rows[row];
  const Element *element = history->elements[row];
  uint32_t head = canvas_numbers(history->canvas, 1);
  Card card = {0};
  buffer_print(&card.line, "element ");
  words_number(&card.line, number);
  card_heading(&card, NULL);
  if (graphs->count < element->size) buffer_printf(&card.line, "cut down to %zu of ", graphs->count);
  words_count(&card.line, element->size, "graph");
  card_remark(&card);
  canvas_text(history->canvas, head, &card);

  uint32_t *nodes = memory_new(graphs->count + 1, sizeof *nodes);
  nodes[0] = head;
  for (size_t i = 0; i < graphs->count; i++) {
    draw_graph_node(history->canvas, graphs->items[i], true);
    nodes[i + 1] = graphs->items[i].node;
  }
  canvas_row(history->canvas, nodes, graphs->count + 1, row ? above : head);
  free(nodes);
  return head;
}

bool draw_history(Canvas *canvas, Archive *archive, const Grape *grape, uint64_t first, uint64_t count, Error *error) {
  if (count > MOST_HISTORY_ROWS) count = MOST_HISTORY_ROWS;
  if (count < grape->length)
    canvas_note(canvas, "cut down to elements %" PRIu64 " to %" PRIu64 " of %zu", first + 1, first + count,
                grape->length);
  Element **elements = grape_elements(grape);
  History history = {canvas, archive, elements + first, memory_new(count, sizeof(DrawnGraphs)), {0}, false, false};
  bool filled = fill_rows(&history, count, error);

  uint32_t above = 0;
  for (size_t row = 0; row < count; row++) {
    above = draw_row(&history, row, first + row + 1, above);
    free(history.rows[row].items);
  }
  for (size_t i = 0; i < history.ancestors.count; i++) draw_graph_node(canvas, history.ancestors.items[i], false);
  if (history.branches) canvas_note(canvas, "bold: the way to the first graph of the last row");
  if (history.ancestors.count)
    canvas_note(canvas, "dashed: ancestors that these elements do not hold%s",
                history.ancestors_cut ? ", cut down to the nearest" : "");
  free(history.ancestors.items);
  free(history.rows);
  free(elements);
  return filled;
}
