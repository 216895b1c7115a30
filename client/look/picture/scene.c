#include "client/look/picture/scene.h"

#include "client/look/fetch/replay.h"
#include "client/look/picture/excerpt.h"
#include "client/look/text/words.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
  MOST_RANKED_NODES = 24, // beyond this, ranks make a graph too wide to read
  MOST_PANEL_NODES = 40,
  LEAST_PANEL_NODES = 14,
  ALL_PANELS_NODES = 240,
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

static Card card_of(const Scene *scene, bool is_edge, uint32_t item) {
  const uint64_t *place = id_map_find(&scene->mark_places, mark_key(is_edge, item));
  Mark mark = place ? scene->marks.items[*place - 1]
                    : unmarked(scene, is_edge, item, scene->marks.count ? ROLE_AROUND : ROLE_PLAIN);
  KindId before = item_kind(scene->graph, is_edge, item);
  Card card = {.role = mark.role};
  Buffer name = {0};
  buffer_append(&name, mark.handles.data, mark.handles.size);
  if (!is_edge) buffer_printf(&name, name.size ? " = n%" PRIu32 : "n%" PRIu32, mark.number);
  words_labels(&card.line, scene->kinds, before, mark.after);
  words_cut(&card.line, 0, LABEL_WIDTH);
  card_heading(&card, name.size ? buffer_string(&name) : NULL);
  buffer_free(&name);

  Revision revision;
  for (uint32_t at = 0; revision_next(scene->kinds, before, mark.after, &at, &revision);) {
    words_revision(&card.line, revision);
    bool stays = mark.role == ROLE_CHANGED && value_identical(revision.before, revision.after);
    card_detail(&card, stays ? ROLE_KEPT : mark.role);
  }
  return card;
}

static Excerpt choose(const Scene *scene, uint32_t most_nodes) {
  Excerpt excerpt = excerpt_start(scene->graph, most_nodes, EDGES_PER_NODE * most_nodes);
  bool all_fit = scene->marks.count <= 2 * (size_t)most_nodes;
  for (size_t i = 0; i < scene->marks.count; i++) {
    const Mark *mark = &scene->marks.items[i];
    if (all_fit || mark->focus) excerpt_want(&excerpt, mark->is_edge, mark->item);
  }
  excerpt_grow(&excerpt);
  return excerpt;
}

static void note_cut(const Scene *scene, const Excerpt *excerpt, Card *card) {
  const Graph *graph = scene->graph;
  if (excerpt->node_count == graph->node_count && excerpt->edge_count == graph->edge_count) return;
  buffer_printf(&card->line, "cut down to %" PRIu32 " of ", excerpt->node_count);
  words_count(&card->line, graph->node_count, "node");
  buffer_printf(&card->line, " and %" PRIu32 " of ", excerpt->edge_count);
  words_count(&card->line, graph->edge_count, "edge");
  card_remark(card);
}

static void draw_and_free(Scene *scene, Excerpt *excerpt, Canvas *canvas) {
  const Graph *graph = scene->graph;
  uint32_t first = canvas_numbers(canvas, excerpt->node_count + 1);
  if (graph->node_count == 0) {
    Card card = {0};
    buffer_print(&card.line, "the empty graph");
    card_remark(&card);
    canvas_text(canvas, first, &card);
  }
  for (uint32_t node = 0; node < graph->node_count; node++) {
    if (!excerpt->places[node]) continue;
    Card card = card_of(scene, false, node);
    uint32_t hidden = excerpt_hidden_edges(excerpt, node);
    if (hidden) {
      buffer_print(&card.line, "… ");
      words_count(&card.line, hidden, "more edge");
      card_remark(&card);
    }
    canvas_node(canvas, first + excerpt->places[node], &card);
  }
  for (uint32_t e = 0; e < graph->edge_count; e++) {
    if (!bit_get(excerpt->edges, e)) continue;
    Card card = card_of(scene, true, e);
    canvas_edge(canvas, first + excerpt->places[graph->edges[e].source],
                first + excerpt->places[graph->edges[e].target], &card);
  }
  excerpt_free(excerpt);
  for (size_t i = 0; i < scene->marks.count; i++) buffer_free(&scene->marks.items[i].handles);
  free(scene->marks.items);
  id_map_free(&scene->mark_places);
}

void scene_draw(Scene *scene, Canvas *canvas, uint32_t most_nodes) {
  Excerpt excerpt = choose(scene, most_nodes);
  canvas->springs = excerpt.node_count > MOST_RANKED_NODES || excerpt.edge_count > EDGES_PER_NODE * MOST_RANKED_NODES;
  note_cut(scene, &excerpt, &canvas->notes);
  draw_and_free(scene, &excerpt, canvas);
}

void scene_draw_panel(Scene *scene, Canvas *canvas, Card *title, uint64_t panel_count) {
  uint32_t share = (uint32_t)(ALL_PANELS_NODES / panel_count);
  Excerpt excerpt = choose(scene, share > MOST_PANEL_NODES    ? MOST_PANEL_NODES
                                  : share < LEAST_PANEL_NODES ? LEAST_PANEL_NODES
                                                              : share);
  note_cut(scene, &excerpt, title);
  canvas_open_panel(canvas, title);
  draw_and_free(scene, &excerpt, canvas);
  canvas_close(canvas);
}
