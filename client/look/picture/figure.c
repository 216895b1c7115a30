#include "client/look/picture/figure.h"

#include "client/look/picture/placing.h"
#include "proto/base/hash.h"

#include <stdlib.h>

enum {
  MOST_RANKED_NODES = 24, // beyond this, ranks make a graph too wide to read
  MOST_RANKED_EDGES = 72,
  MOST_SPRUNG_NODES = 300,
  SPARE_ITEMS = 30,
};

// All the nodes and edges of some figures, unseen, each with room for the largest of its cards.
typedef struct {
  Figure all;
  IdMap nodes;         // from an identity, plus 1, to its place, plus 1
  IdMap edges;         // the same from edge_key
  size_t fewest_items; // of one figure
} Common;

static size_t item_count(const Figure *figure) { return figure->nodes.count + figure->edges.count; }

// Edges between two nodes take turns in one place, whatever their directions. `used` counts them for a figure.
static uint64_t edge_key(uint32_t a, uint32_t b, IdMap *used) {
  enum { BITS = 21 };
  uint64_t ends = (uint64_t)((a < b ? a : b) + 1) << BITS | (a < b ? b : a);
  return ends << BITS | (*id_map_insert(used, ends))++;
}

static uint32_t common_node(Common *common, uint32_t identity) {
  uint64_t *place = id_map_insert(&common->nodes, (uint64_t)identity + 1);
  if (!*place) {
    vector_push(&common->all.nodes, (FigureNode){.identity = identity, .card.unseen = true});
    *place = common->all.nodes.count;
  }
  return (uint32_t)*place - 1;
}

// Fills `places` with the common place of each node of the figure, and then of each edge.
static void find_places(Common *common, const Figure *figure, uint32_t *places) {
  IdMap used = {0};
  for (size_t i = 0; i < figure->nodes.count; i++) places[i] = common_node(common, figure->nodes.items[i].identity);
  for (size_t i = 0; i < figure->edges.count; i++) {
    uint32_t source = places[figure->edges.items[i].source], target = places[figure->edges.items[i].target];
    uint64_t *place = id_map_insert(&common->edges, edge_key(source, target, &used));
    if (!*place) {
      vector_push(&common->all.edges, (FigureEdge){source, target, {.unseen = true}});
      *place = common->all.edges.count;
    }
    places[figure->nodes.count + i] = (uint32_t)*place - 1;
  }
  id_map_free(&used);
}

// False if the figure is too different to join, and then only the maps know of it.
static bool join(Common *common, const Figure *figure, bool first) {
  Figure *all = &common->all;
  size_t node_count = all->nodes.count, edge_count = all->edges.count;
  uint32_t *places = memory_new(item_count(figure) + 1, sizeof *places);
  find_places(common, figure, places);
  if (first || item_count(figure) < common->fewest_items) common->fewest_items = item_count(figure);
  bool fits = item_count(all) <= 2 * common->fewest_items + SPARE_ITEMS;
  if (fits) {
    for (size_t i = 0; i < figure->nodes.count; i++)
      card_make_room(&all->nodes.items[places[i]].card, &figure->nodes.items[i].card);
    for (size_t i = 0; i < figure->edges.count; i++)
      card_make_room(&all->edges.items[places[figure->nodes.count + i]].card, &figure->edges.items[i].card);
  } else {
    all->nodes.count = node_count;
    all->edges.count = edge_count;
  }
  free(places);
  return fits;
}

static void conform(Figure *figure, Common *common) {
  const Figure *all = &common->all;
  Figure own = *figure;
  uint32_t *places = memory_new(item_count(figure) + 1, sizeof *places);
  find_places(common, figure, places);
  *figure = (Figure){.title = own.title};
  for (size_t i = 0; i < all->nodes.count; i++) vector_push(&figure->nodes, all->nodes.items[i]);
  for (size_t i = 0; i < all->edges.count; i++) vector_push(&figure->edges, all->edges.items[i]);
  for (size_t i = 0; i < own.nodes.count; i++) {
    card_make_room(&own.nodes.items[i].card, &all->nodes.items[places[i]].card);
    figure->nodes.items[places[i]] = own.nodes.items[i];
  }
  for (size_t i = 0; i < own.edges.count; i++) {
    FigureEdge *edge = &figure->edges.items[places[own.nodes.count + i]];
    card_make_room(&own.edges.items[i].card, &edge->card);
    edge->card = own.edges.items[i].card;
    edge->card.backwards = edge->source != places[own.edges.items[i].source];
  }
  free(own.nodes.items);
  free(own.edges.items);
  free(places);
}

// Nodes that have their own places need only one scale.
static void share_frame(Figures *figures) {
  Frame frame = {0};
  for (size_t i = 0; i < figures->count; i++) frame_include(&frame, figures->items[i].frame);
  for (size_t i = 0; i < figures->count; i++) figures->items[i].frame = frame;
}

static void share_items(Figures *figures) {
  for (size_t first = 0, end; first < figures->count; first = end) {
    Common common = {0};
    for (end = first; end < figures->count && (end == first || figures->items[end].follows); end++)
      if (!join(&common, &figures->items[end], end == first)) break;
    for (size_t i = first; i < end && end - first > 1; i++) conform(&figures->items[i], &common);
    free(common.all.nodes.items);
    free(common.all.edges.items);
    id_map_free(&common.nodes);
    id_map_free(&common.edges);
  }
}

void figures_align(Figures *figures, const PictureOptions *options) {
  (options->place[0] ? share_frame : share_items)(figures);
}

static Layout layout_for(const Figure *figure) {
  if (figure->nodes.count > MOST_SPRUNG_NODES) return LAYOUT_LARGE;
  return figure->nodes.count > MOST_RANKED_NODES || figure->edges.count > MOST_RANKED_EDGES ? LAYOUT_SPRINGS
                                                                                            : LAYOUT_RANKS;
}

void figure_draw(Figure *figure, Canvas *canvas, bool as_panel) {
  if (canvas->options.place[0]) {
    canvas->layout = LAYOUT_GIVEN;
    Point size = placing_settle(figure, as_panel);
    if (as_panel) canvas_open_sized_panel(canvas, &figure->title, size);
  } else if (as_panel) {
    canvas_open_panel(canvas, &figure->title);
  } else {
    canvas->layout = layout_for(figure);
  }
  if (!as_panel) card_take_lines(&canvas->notes, &figure->title);
  uint32_t first = canvas_numbers(canvas, (uint32_t)figure->nodes.count);
  for (uint32_t i = 0; i < figure->nodes.count; i++) {
    FigureNode *node = &figure->nodes.items[i];
    node->card.place = node->place;
    (node->identity == FIGURE_REMARK ? canvas_text : canvas_node)(canvas, first + i, &node->card);
  }
  for (size_t i = 0; i < figure->edges.count; i++) {
    FigureEdge *edge = &figure->edges.items[i];
    canvas_edge(canvas, first + edge->source, first + edge->target, &edge->card);
  }
  if (as_panel) canvas_close(canvas);
  free(figure->nodes.items);
  free(figure->edges.items);
}

void figures_draw(Figures *figures, Canvas *canvas) {
  figures_align(figures, &canvas->options);
  for (size_t i = 0; i < figures->count; i++) figure_draw(&figures->items[i], canvas, true);
  free(figures->items);
}
