#include "client/look/picture/scene.h"

#include "client/files/links.h"
#include "client/files/numeral.h"
#include "client/look/fetch/replay.h"
#include "client/look/picture/excerpt.h"
#include "client/look/picture/placing.h"
#include "client/look/text/words.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

enum {
  MOST_PLACED_NODES = 5000, // these need no layout
  LIMIT_DRAWN_NODES = 100000,
  EDGES_PER_NODE = 3,
  LABEL_WIDTH = 48,
};

static uint64_t mark_key(bool is_edge, uint32_t item) { return 2 * (uint64_t)item + is_edge + 1; }

static Mark unmarked(const Scene *scene, bool is_edge, uint32_t item, Role role) {
  return (Mark){is_edge, item, role, item, item_kind(scene->graph, is_edge, item), {0}, false};
}

Mark *scene_mark(Scene *scene, bool is_edge, uint32_t item, Role role) {
  uint64_t *place = id_map_insert(&scene->mark_places, mark_key(is_edge, item));
  if (*place == 0) {
    vector_push(&scene->marks, unmarked(scene, is_edge, item, role));
    *place = scene->marks.count;
  }
  return &scene->marks.items[*place - 1];
}

void scene_bind(Scene *scene, bool is_edge, uint32_t item, Role role, const char *handle) {
  Buffer *handles = &scene_mark(scene, is_edge, item, role)->handles;
  if (!handle) return;
  if (handles->size) buffer_print(handles, " = ");
  words_name(handles, handle);
}

static Mark mark_of(const Scene *scene, bool is_edge, uint32_t item) {
  const uint64_t *place = id_map_find(&scene->mark_places, mark_key(is_edge, item));
  return place ? scene->marks.items[*place - 1]
               : unmarked(scene, is_edge, item, scene->marks.count ? ROLE_AROUND : ROLE_PLAIN);
}

// The scene without what the user hides.
typedef struct {
  const Scene *scene;
  const PictureOptions *options;
  Graph graph;
  VECTOR(uint32_t) origins[2]; // of its nodes and its edges, in the scene
  uint32_t *places[2];         // and the other way, with NO_ITEM for what is hidden
  Excerpt excerpt;
} Shown;

static bool is_hidden(const Shown *shown, KindId kind) {
  const Kinds *kinds = shown->scene->kinds;
  Symbol label = kinds_get(kinds, kind)->label;
  return label != NO_LABEL && picture_hides(shown->options, kinds_text(kinds, label));
}

static void leave_out_hidden(Shown *shown) {
  const Graph *whole = shown->scene->graph;
  uint32_t *nodes = shown->places[false] = memory_new((size_t)whole->node_count + 1, sizeof *nodes);
  uint32_t *edges = shown->places[true] = memory_new((size_t)whole->edge_count + 1, sizeof *edges);
  for (uint32_t i = 0; i < whole->node_count; i++) {
    nodes[i] = is_hidden(shown, whole->nodes[i]) ? NO_ITEM : graph_add_node(&shown->graph, whole->nodes[i]);
    if (nodes[i] != NO_ITEM) vector_push(&shown->origins[false], i);
  }
  for (uint32_t i = 0; i < whole->edge_count; i++) {
    Edge edge = {nodes[whole->edges[i].source], nodes[whole->edges[i].target], whole->edges[i].kind};
    bool hidden = edge.source == NO_ITEM || edge.target == NO_ITEM || is_hidden(shown, edge.kind);
    edges[i] = hidden ? NO_ITEM : graph_add_edge(&shown->graph, edge.source, edge.target, edge.kind);
    if (!hidden) vector_push(&shown->origins[true], i);
  }
}

static void choose(Shown *shown, uint64_t usual_nodes) {
  const Scene *scene = shown->scene;
  const PictureOptions *options = shown->options;
  uint64_t most = options->most_nodes ? options->most_nodes : options->place[0] ? MOST_PLACED_NODES : usual_nodes;
  if (most > LIMIT_DRAWN_NODES) most = LIMIT_DRAWN_NODES;
  shown->excerpt = excerpt_start(&shown->graph, (uint32_t)most, EDGES_PER_NODE * (uint32_t)most);
  bool all_fit = scene->marks.count <= 2 * most;
  for (size_t i = 0; i < scene->marks.count; i++) {
    const Mark *mark = &scene->marks.items[i];
    uint32_t item = shown->places[mark->is_edge][mark->item];
    if (item != NO_ITEM && (all_fit || mark->focus)) excerpt_want(&shown->excerpt, mark->is_edge, item);
  }
  excerpt_grow(&shown->excerpt);
}

static void note_cut(const Shown *shown, Card *card) {
  const Graph *graph = &shown->graph;
  const Excerpt *excerpt = &shown->excerpt;
  if (excerpt->node_count == graph->node_count && excerpt->edge_count == graph->edge_count) return;
  buffer_printf(&card->line, "cut down to %" PRIu32 " of ", excerpt->node_count);
  words_count(&card->line, graph->node_count, "node");
  buffer_printf(&card->line, " and %" PRIu32 " of ", excerpt->edge_count);
  words_count(&card->line, graph->edge_count, "edge");
  card_remark(card);
}

static bool gives_place(const PictureOptions *options, const char *key) {
  return options->place[0] && (strcmp(key, options->place[0]) == 0 || strcmp(key, options->place[1]) == 0);
}

// `other` is the mark of a link's other half, or NULL.
static Card card_of(const Shown *shown, Mark mark, const Mark *other, bool placed) {
  const Kinds *kinds = shown->scene->kinds;
  KindId before = item_kind(shown->scene->graph, mark.is_edge, mark.item);
  Card card = {.role = mark.role, .undirected = other != NULL};
  Buffer name = {0};
  buffer_append(&name, mark.handles.data, mark.handles.size);
  if (other && other->handles.size && name.size) buffer_print(&name, ", ");
  if (other) buffer_append(&name, other->handles.data, other->handles.size);
  if (!mark.is_edge) buffer_printf(&name, name.size ? " = n%" PRIu32 : "n%" PRIu32, mark.number);
  words_labels(&card.line, kinds, before, mark.after);
  words_cut(&card.line, 0, LABEL_WIDTH);
  card_heading(&card, name.size ? buffer_string(&name) : NULL);
  buffer_free(&name);

  Revision revision;
  for (uint32_t at = 0; revision_next(kinds, before, mark.after, &at, &revision);) {
    bool stays = value_identical(revision.before, revision.after);
    if (picture_hides(shown->options, revision.key) || (placed && stays && gives_place(shown->options, revision.key)))
      continue;
    words_revision(&card.line, revision);
    card_detail(&card, stays && mark.role == ROLE_CHANGED ? ROLE_KEPT : mark.role);
  }
  return card;
}

static bool read_coordinate(const Kinds *kinds, KindId id, const char *key, double *coordinate) {
  const Kind *kind = kinds_get(kinds, id);
  for (uint32_t i = 0; key && i < kind->attribute_count; i++) {
    if (strcmp(kinds_text(kinds, kind->attributes[i].key), key) != 0) continue;
    Value value = kind->attributes[i].value;
    if (value.type == VALUE_STRING) value = numeral_read(value.string, MARK_POINT).value; // as OSMnx saves them
    if (value_is_number(value)) *coordinate = value_real(value);
    return value_is_number(value) && fabs(*coordinate) < DBL_MAX / 2;
  }
  return false;
}

static void add_node(const Shown *shown, uint32_t node, Figure *figure) {
  const Scene *scene = shown->scene;
  Mark mark = mark_of(scene, false, shown->origins[false].items[node]);
  FigureNode drawn = {.identity = scene->identities ? scene->identities[mark.item] : mark.item};
  drawn.placed = read_coordinate(scene->kinds, mark.after, shown->options->place[0], &drawn.place.x) &&
                 read_coordinate(scene->kinds, mark.after, shown->options->place[1], &drawn.place.y);
  drawn.card = card_of(shown, mark, NULL, drawn.placed);
  uint32_t missing = excerpt_hidden_edges(&shown->excerpt, node);
  if (missing) {
    buffer_print(&drawn.card.line, "… ");
    words_count(&drawn.card.line, missing, "more edge");
    card_remark(&drawn.card);
  }
  vector_push(&figure->nodes, drawn);
}

// Two opposite edges are one line if they would look alike. `places` has the nodes' places in the figure.
static void add_edges(const Shown *shown, const uint32_t *places, Figure *figure) {
  Graph chosen = {0}; // its kinds stand for looks
  VECTOR(Mark) marks = {0};
  IdMap changes = {0};
  for (uint32_t e = 0; e < shown->graph.edge_count; e++) {
    if (!bit_get(shown->excerpt.edges, e)) continue;
    Edge edge = shown->graph.edges[e];
    Mark mark = mark_of(shown->scene, true, shown->origins[true].items[e]);
    uint64_t *change = id_map_insert(&changes, ((uint64_t)edge.kind << 32 | mark.after) + 1);
    if (!*change) *change = marks.count + 1;
    graph_add_edge(&chosen, places[edge.source], places[edge.target], (KindId)*change * ROLE_COUNT + mark.role);
    vector_push(&marks, mark);
  }
  uint32_t *partners = link_partners(&chosen);
  for (uint32_t e = 0; e < marks.count; e++) {
    if (partners[e] < e) continue;
    const Mark *other = partners[e] != e && partners[e] != NO_ITEM ? &marks.items[partners[e]] : NULL;
    vector_push(&figure->edges, (FigureEdge){chosen.edges[e].source, chosen.edges[e].target,
                                             card_of(shown, marks.items[e], other, false)});
  }
  free(partners);
  free(marks.items);
  id_map_free(&changes);
  graph_free(&chosen);
}

static void add_items(const Shown *shown, Figure *figure) {
  uint32_t *places = memory_new((size_t)shown->graph.node_count + 1, sizeof *places);
  for (uint32_t node = 0; node < shown->graph.node_count; node++) {
    places[node] = (uint32_t)figure->nodes.count;
    if (shown->excerpt.places[node]) add_node(shown, node, figure);
  }
  add_edges(shown, places, figure);
  free(places);
  if (figure->nodes.count) return;
  Card card = {0};
  buffer_print(&card.line, shown->scene->graph->node_count ? "all is hidden" : "the empty graph");
  card_remark(&card);
  vector_push(&figure->nodes, (FigureNode){.identity = FIGURE_REMARK, .card = card});
}

Figure scene_figure(Scene *scene, const PictureOptions *options, uint32_t usual_nodes, Card title) {
  Shown shown = {.scene = scene, .options = options};
  Figure figure = {.title = title};
  leave_out_hidden(&shown);
  choose(&shown, usual_nodes);
  note_cut(&shown, &figure.title);
  add_items(&shown, &figure);
  if (options->place[0]) placing_measure(&figure);

  excerpt_free(&shown.excerpt);
  graph_free(&shown.graph);
  for (size_t i = 0; i < 2; i++) {
    free(shown.origins[i].items);
    free(shown.places[i]);
  }
  for (size_t i = 0; i < scene->marks.count; i++) buffer_free(&scene->marks.items[i].handles);
  free(scene->marks.items);
  id_map_free(&scene->mark_places);
  return figure;
}
