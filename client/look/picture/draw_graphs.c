// Pictures of stored graphs: by themselves, as a derivation changes them, and as a query matches them.
#include "client/look/picture/draw.h"

#include "client/look/picture/film.h"
#include "client/look/picture/scene.h"
#include "client/look/text/graph_text.h"
#include "client/look/text/replay_text.h"
#include "client/look/text/words.h"
#include "client/run/fields.h"

#include <inttypes.h>

enum { LEAST_PANEL_NODES = 14, ALL_PANELS_NODES = 240, MOST_MATCH_PANELS = 8 };

// How many of `total` get a panel.
static uint64_t panels_for(Canvas *canvas, uint64_t total, uint64_t most, const char *noun) {
  if (total <= most) return total;
  Buffer all = {0};
  words_count(&all, total, noun);
  canvas_note(canvas, "cut down to the first %" PRIu64 " of %s", most, buffer_string(&all));
  buffer_free(&all);
  return most;
}

static uint32_t panel_nodes(uint64_t panel_count) {
  uint32_t share = (uint32_t)(ALL_PANELS_NODES / panel_count);
  return share > MOST_PANEL_NODES ? MOST_PANEL_NODES : share < LEAST_PANEL_NODES ? LEAST_PANEL_NODES : share;
}

static void draw_panel(Canvas *canvas, Scene *scene, Card *title, uint64_t panel_count) {
  card_heading(title, NULL);
  Figure figure = scene_figure(scene, &canvas->options, panel_nodes(panel_count), *title);
  figure_draw(&figure, canvas, true);
}

void draw_graph(Canvas *canvas, const Graph *graph, const Kinds *kinds) {
  Figure figure = scene_figure(&(Scene){.graph = graph, .kinds = kinds}, &canvas->options, MOST_GRAPH_NODES, (Card){0});
  figure_draw(&figure, canvas, false);
}

bool draw_members(Canvas *canvas, Archive *archive, const Element *element, uint64_t position, uint64_t count,
                  Error *error) {
  if (count == 0) canvas_note(canvas, "no graphs");
  count = panels_for(canvas, count, MOST_PANELS, "graph");
  Members members = members_from(element, position);
  for (uint64_t i = 0; i < count; i++) {
    GraphId id = members_next(&members);
    Scene scene = {.graph = archive_graph(archive, id, error), .kinds = archive_kinds(archive)};
    if (!scene.graph) return false;
    if (count == 1) {
      member_title(&canvas->notes.line, element, position, id, scene.graph);
      card_remark(&canvas->notes);
      draw_graph(canvas, scene.graph, scene.kinds);
    } else {
      Card title = {0};
      buffer_print(&title.line, "graph ");
      words_number(&title.line, position + i + 1);
      buffer_printf(&title.line, " (#%" PRIu64 ")", id);
      draw_panel(canvas, &scene, &title, count);
    }
  }
  return true;
}

static bool add_step(Film *film, Archive *archive, StepGraph step, uint32_t usual_nodes, Error *error) {
  GraphId parent;
  CallId call;
  Card title = {0};
  if (!archive_origin(archive, step.graph, &parent, &call, error)) return false;
  if (!parent) {
    const Graph *graph = archive_graph(archive, step.graph, error);
    if (!graph) return false;
    buffer_printf(&title.line, "start: #%" PRIu64, step.graph);
    card_heading(&title, NULL);
    film_add_graph(film, step.graph, graph, archive_kinds(archive), usual_nodes, title);
    return true;
  }
  Replay replay;
  bool found = replay_of(archive, step.graph, &replay, error);
  if (found) {
    replay_title(&title.line, &replay, step.step);
    card_heading(&title, NULL);
    film_add_replay(film, &replay, usual_nodes, title);
  }
  replay_free(&replay);
  return found;
}

bool draw_steps(Canvas *canvas, Archive *archive, const StepGraph *steps, uint64_t total, Error *error) {
  if (total == 0) canvas_note(canvas, "no derivations");
  uint64_t count = panels_for(canvas, total, MOST_PANELS, "derivation");
  Film film = {.options = &canvas->options};
  bool found = true;
  for (uint64_t i = 0; found && i < count; i++) found = add_step(&film, archive, steps[i], panel_nodes(count), error);
  Figures figures = film_finish(&film);
  figures_draw(&figures, canvas);
  return found;
}

bool draw_trace(Canvas *canvas, Archive *archive, const GraphIds *lineage, uint64_t first, uint64_t count,
                Error *error) {
  if (count == 0) return draw_steps(canvas, archive, &(StepGraph){lineage->items[0], 0}, 1, error);
  StepGraph steps[MOST_PANELS];
  for (uint64_t i = 0; i < count && i < MOST_PANELS; i++)
    steps[i] = (StepGraph){lineage->items[first + i + 1], first + i + 1};
  return draw_steps(canvas, archive, steps, count, error);
}

// A match names an edge by its ends and what it carries. Edges that agree in these look alike, so any will do.
static uint32_t find_edge(const Scene *scene, const json_t *wanted) {
  uint64_t source = field_number(wanted, "src"), target = field_number(wanted, "tar");
  for (uint32_t e = 0; e < scene->graph->edge_count; e++) {
    if (scene->graph->edges[e].source != source || scene->graph->edges[e].target != target) continue;
    json_t *edge = graph_edge_json(scene->graph, scene->kinds, e);
    bool same = json_equal(json_object_get(edge, "label"), json_object_get(wanted, "label")) &&
                json_equal(json_object_get(edge, "attrs"), json_object_get(wanted, "attrs"));
    json_decref(edge);
    if (same) return e;
  }
  return NO_ITEM;
}

static void mark_match(Scene *scene, json_t *handles) {
  const char *handle;
  json_t *item;
  json_object_foreach(handles, handle, item) {
    if (!json_is_object(item)) continue;
    bool is_edge = json_object_get(item, "src") != NULL;
    uint64_t number = is_edge ? find_edge(scene, item) : field_number(item, "id");
    if (number < (is_edge ? scene->graph->edge_count : scene->graph->node_count))
      scene_bind(scene, is_edge, (uint32_t)number, ROLE_MATCHED, handle);
  }
}

bool draw_matches(Canvas *canvas, Archive *archive, Call query, const json_t *matches, Error *error) {
  if (json_array_size(matches) == 0) canvas_note(canvas, "no matches");
  uint64_t count = panels_for(canvas, json_array_size(matches), MOST_MATCH_PANELS, "match");
  if (!canvas->options.place[0]) draw_call_panel(canvas, query); // its nodes have no places
  for (uint64_t i = 0; i < count; i++) {
    const json_t *match = json_array_get(matches, i);
    GraphId id = field_number(match, "graph");
    Scene scene = {.graph = archive_graph(archive, id, error), .kinds = archive_kinds(archive)};
    if (!scene.graph) return false;
    mark_match(&scene, json_object_get(match, "handles"));
    Card title = {0};
    buffer_printf(&title.line, "match %" PRIu64 ", in #%" PRIu64, i + 1, id);
    draw_panel(canvas, &scene, &title, count);
  }
  return true;
}
