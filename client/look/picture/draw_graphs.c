// Pictures of stored graphs: by themselves, as a derivation changes them, and as a query matches them.
#include "client/look/picture/draw.h"

#include "client/look/picture/scene.h"
#include "client/look/text/graph_text.h"
#include "client/look/text/replay_text.h"
#include "client/look/text/words.h"
#include "client/run/fields.h"

#include <inttypes.h>
#include <stdlib.h>

enum { MOST_GRAPH_NODES = 150, MOST_REPLAY_NODES = 40, MOST_MATCH_PANELS = 8 };

// How many of `total` get a panel.
static uint64_t panels_for(Canvas *canvas, uint64_t total, uint64_t most, const char *noun) {
  if (total <= most) return total;
  Buffer all = {0};
  words_count(&all, total, noun);
  canvas_note(canvas, "cut down to the first %" PRIu64 " of %s", most, buffer_string(&all));
  buffer_free(&all);
  return most;
}

void draw_graph(Canvas *canvas, const Graph *graph, const Kinds *kinds) {
  scene_draw(&(Scene){.graph = graph, .kinds = kinds}, canvas, MOST_GRAPH_NODES);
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
      scene_draw(&scene, canvas, MOST_GRAPH_NODES);
    } else {
      Card title = {0};
      buffer_print(&title.line, "graph ");
      words_number(&title.line, position + i + 1);
      buffer_printf(&title.line, " (#%" PRIu64 ")", id);
      card_heading(&title, NULL);
      scene_draw_panel(&scene, canvas, &title, count);
    }
  }
  return true;
}

// Overwrites `both` with the parent followed by all that was created.
static void join_graphs(const Replay *replay, Graph *both) {
  const Graph *child = &replay->occurrence.child;
  uint32_t *places = memory_new((size_t)child->node_count + 1, sizeof *places); // in `both`, of the child's nodes
  graph_copy(both, replay->before);
  for (uint32_t node = 0; node < replay->before->node_count; node++)
    if (replay->occurrence.node_map[node] != NO_ITEM) places[replay->occurrence.node_map[node]] = node;
  for (size_t i = 0; i < replay->effects[EFFECT_CREATED].count; i++) {
    Effect effect = replay->effects[EFFECT_CREATED].items[i];
    if (effect.is_edge) {
      Edge edge = child->edges[effect.after];
      graph_add_edge(both, places[edge.source], places[edge.target], edge.kind);
    } else {
      places[effect.after] = graph_add_node(both, child->nodes[effect.after]);
    }
  }
  free(places);
}

static void mark_effects(Scene *scene, const Replay *replay) {
  static const Role roles[EFFECT_TYPE_COUNT] = {
      [EFFECT_DELETED] = ROLE_DELETED, [EFFECT_CHANGED] = ROLE_CHANGED, [EFFECT_CREATED] = ROLE_CREATED};
  uint32_t next_created[] = {replay->before->node_count, replay->before->edge_count};
  for (size_t type = 0; type < EFFECT_TYPE_COUNT; type++) {
    for (size_t i = 0; i < replay->effects[type].count; i++) {
      Effect effect = replay->effects[type].items[i];
      uint32_t item = type == EFFECT_CREATED ? next_created[effect.is_edge]++ : effect.before;
      Mark *mark = scene_mark(scene, effect.is_edge, item, roles[type]);
      if (type == EFFECT_CREATED) mark->number = effect.after;
      if (type == EFFECT_CHANGED) mark->after = item_kind(&replay->occurrence.child, effect.is_edge, effect.after);
    }
  }
}

static Scene scene_of_replay(const Replay *replay, Graph *both) {
  join_graphs(replay, both);
  Scene scene = {.graph = both, .kinds = replay->kinds};
  mark_effects(&scene, replay);
  if (scene.marks.count && replay->handle_count == 0) scene.marks.items[0].focus = true;
  for (size_t i = 0; i < (size_t)replay->match_count * replay->handle_count; i++) {
    const Item *item = &replay->rule.definition->items[i % replay->handle_count];
    if (replay->bindings[i] == NO_ITEM) continue;
    scene_bind(&scene, item->is_edge, replay->bindings[i], ROLE_KEPT, replay->match_count == 1 ? item->name : NULL);
    if (i < replay->handle_count) scene_mark(&scene, item->is_edge, replay->bindings[i], ROLE_KEPT)->focus = true;
  }
  return scene;
}

void draw_replay(Canvas *canvas, const Replay *replay) {
  Graph both = {0};
  Scene scene = scene_of_replay(replay, &both);
  scene_draw(&scene, canvas, MOST_REPLAY_NODES);
  graph_free(&both);
}

static bool draw_start_panel(Canvas *canvas, Archive *archive, GraphId id, uint64_t panel_count, Error *error) {
  Scene scene = {.graph = archive_graph(archive, id, error), .kinds = archive_kinds(archive)};
  if (!scene.graph) return false;
  Card title = {0};
  buffer_printf(&title.line, "start: #%" PRIu64, id);
  card_heading(&title, NULL);
  scene_draw_panel(&scene, canvas, &title, panel_count);
  return true;
}

static bool draw_step_panel(Canvas *canvas, Archive *archive, StepGraph step, uint64_t panel_count, Error *error) {
  GraphId parent;
  CallId call;
  if (!archive_origin(archive, step.graph, &parent, &call, error)) return false;
  if (!parent) return draw_start_panel(canvas, archive, step.graph, panel_count, error);
  Replay replay;
  bool found = replay_of(archive, step.graph, &replay, error);
  if (found) {
    Graph both = {0};
    Scene scene = scene_of_replay(&replay, &both);
    Card title = {0};
    replay_title(&title.line, &replay, step.step);
    card_heading(&title, NULL);
    scene_draw_panel(&scene, canvas, &title, panel_count);
    graph_free(&both);
  }
  replay_free(&replay);
  return found;
}

bool draw_steps(Canvas *canvas, Archive *archive, const StepGraph *steps, uint64_t total, Error *error) {
  if (total == 0) canvas_note(canvas, "no derivations");
  uint64_t count = panels_for(canvas, total, MOST_PANELS, "derivation");
  for (uint64_t i = 0; i < count; i++)
    if (!draw_step_panel(canvas, archive, steps[i], count, error)) return false;
  return true;
}

bool draw_trace(Canvas *canvas, Archive *archive, const GraphIds *lineage, uint64_t first, uint64_t count,
                Error *error) {
  if (count == 0) return draw_start_panel(canvas, archive, lineage->items[0], 1, error);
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
  draw_call_panel(canvas, query);
  for (uint64_t i = 0; i < count; i++) {
    const json_t *match = json_array_get(matches, i);
    GraphId id = field_number(match, "graph");
    Scene scene = {.graph = archive_graph(archive, id, error), .kinds = archive_kinds(archive)};
    if (!scene.graph) return false;
    mark_match(&scene, json_object_get(match, "handles"));
    Card title = {0};
    buffer_printf(&title.line, "match %" PRIu64 ", in #%" PRIu64, i + 1, id);
    card_heading(&title, NULL);
    scene_draw_panel(&scene, canvas, &title, count);
  }
  return true;
}
