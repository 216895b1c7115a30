#include "client/look/picture/film.h"

#include "client/look/picture/scene.h"

#include <stdlib.h>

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

static void bind_level(Scene *scene, const Replay *replay, size_t level) {
  const Definition *rule = replay->rule.definition;
  const Pattern *pattern = &rule->levels[level].pattern;
  const LevelMatches *matches = &replay->levels.items[level];
  for (size_t i = 0; i < matches->bindings.count; i++) {
    const Item *item = &rule->items[pattern->first_item + i % pattern->item_count];
    if (matches->bindings.items[i] != NO_ITEM)
      scene_bind(scene, item->is_edge, matches->bindings.items[i], ROLE_KEPT, matches->count == 1 ? item->name : NULL);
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
  for (size_t level = 1; level < replay->levels.count; level++) bind_level(&scene, replay, level);
  return scene;
}

// Whether the film goes on with this graph. If not, its nodes are strangers.
static bool arrive_at(Film *film, GraphId id, const Graph *graph) {
  if (film->graph == id) return true;
  film->graph = id;
  film->identities.count = film->next_identity = 0;
  while (film->next_identity < graph->node_count) vector_push(&film->identities, film->next_identity++);
  return false;
}

static void add_scene(Film *film, Scene scene, bool follows, uint32_t usual_nodes, Card title) {
  scene.identities = film->identities.items;
  Figure figure = scene_figure(&scene, film->options, usual_nodes, title);
  figure.follows = follows;
  vector_push(&film->figures, figure);
}

void film_add_graph(Film *film, GraphId id, const Graph *graph, const Kinds *kinds, uint32_t usual_nodes, Card title) {
  add_scene(film, (Scene){.graph = graph, .kinds = kinds}, arrive_at(film, id, graph), usual_nodes, title);
}

// From the identities of the nodes of join_graphs to those of the child's.
static void pass_on_identities(Film *film, const Replay *replay) {
  uint32_t count = replay->occurrence.child.node_count, *next = memory_new((size_t)count + 1, sizeof *next), node = 0;
  for (; node < replay->before->node_count; node++)
    if (replay->occurrence.node_map[node] != NO_ITEM)
      next[replay->occurrence.node_map[node]] = film->identities.items[node];
  for (size_t i = 0; node < film->identities.count; i++)
    next[replay->effects[EFFECT_CREATED].items[i].after] = film->identities.items[node++];
  film->graph = replay->child;
  film->identities.count = 0;
  for (uint32_t i = 0; i < count; i++) vector_push(&film->identities, next[i]);
  free(next);
}

void film_add_replay(Film *film, const Replay *replay, uint32_t usual_nodes, Card title) {
  Graph both = {0};
  Scene scene = scene_of_replay(replay, &both);
  bool follows = arrive_at(film, replay->parent, replay->before);
  while (film->identities.count < both.node_count) vector_push(&film->identities, film->next_identity++);
  add_scene(film, scene, follows, usual_nodes, title);
  pass_on_identities(film, replay);
  graph_free(&both);
}

Figures film_finish(Film *film) {
  free(film->identities.items);
  return film->figures;
}
