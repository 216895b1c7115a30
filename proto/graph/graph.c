#include "proto/graph/graph.h"

#include <stdlib.h>

static void reserve(Graph *graph, size_t nodes, size_t edges) {
  if (!graph->nodes || nodes > graph->node_capacity)
    graph->nodes = memory_grow(graph->nodes, &graph->node_capacity, nodes, sizeof *graph->nodes);
  if (!graph->edges || edges > graph->edge_capacity)
    graph->edges = memory_grow(graph->edges, &graph->edge_capacity, edges, sizeof *graph->edges);
}

uint32_t graph_add_node(Graph *graph, KindId kind) {
  reserve(graph, (size_t)graph->node_count + 1, 0);
  graph->nodes[graph->node_count] = kind;
  return graph->node_count++;
}

uint32_t graph_add_edge(Graph *graph, uint32_t source, uint32_t target, KindId kind) {
  reserve(graph, 0, (size_t)graph->edge_count + 1);
  graph->edges[graph->edge_count] = (Edge){source, target, kind};
  return graph->edge_count++;
}

void graph_copy(Graph *to, const Graph *from) {
  reserve(to, from->node_count, from->edge_count);
  to->node_count = from->node_count;
  to->edge_count = from->edge_count;
  if (from->node_count) memcpy(to->nodes, from->nodes, from->node_count * sizeof *to->nodes);
  if (from->edge_count) memcpy(to->edges, from->edges, from->edge_count * sizeof *to->edges);
}

bool graph_equal(const Graph *a, const Graph *b) {
  return a->node_count == b->node_count && a->edge_count == b->edge_count &&
         (!a->node_count || !memcmp(a->nodes, b->nodes, a->node_count * sizeof *a->nodes)) &&
         (!a->edge_count || !memcmp(a->edges, b->edges, a->edge_count * sizeof *a->edges));
}

void graph_free(Graph *graph) {
  free(graph->nodes);
  free(graph->edges);
  *graph = (Graph){0};
}

static bool kept_edges_keep_their_ends(const Patch *patch, const Graph *graph) {
  uint32_t kept = patch->edge_count < graph->edge_count ? patch->edge_count : graph->edge_count;
  size_t write = 0;
  for (uint32_t i = 0; i < kept; i++) {
    if (graph->edges[i].source < patch->node_count && graph->edges[i].target < patch->node_count) continue;
    while (write < patch->edges.count && patch->edges.items[write].index < i) write++;
    if (write == patch->edges.count || patch->edges.items[write].index != i) return false;
  }
  return true;
}

bool patch_fits(const Patch *patch, const Graph *graph) {
  // Writes rise and stay below the count, so the new places are all written if the first of them is.
  size_t nodes = patch->node_count > graph->node_count ? patch->node_count - graph->node_count : 0;
  size_t edges = patch->edge_count > graph->edge_count ? patch->edge_count - graph->edge_count : 0;
  if (nodes > patch->nodes.count || edges > patch->edges.count) return false;
  if (nodes && patch->nodes.items[patch->nodes.count - nodes].index != graph->node_count) return false;
  if (edges && patch->edges.items[patch->edges.count - edges].index != graph->edge_count) return false;
  return patch->node_count >= graph->node_count || kept_edges_keep_their_ends(patch, graph);
}

void patch_apply(const Patch *patch, Graph *graph) {
  reserve(graph, patch->node_count, patch->edge_count);
  graph->node_count = patch->node_count;
  graph->edge_count = patch->edge_count;
  for (size_t i = 0; i < patch->nodes.count; i++)
    graph->nodes[patch->nodes.items[i].index] = patch->nodes.items[i].kind;
  for (size_t i = 0; i < patch->edges.count; i++)
    graph->edges[patch->edges.items[i].index] = patch->edges.items[i].edge;
}

void patch_between(Patch *patch, const Graph *from, const Graph *to) {
  patch->node_count = to->node_count;
  patch->edge_count = to->edge_count;
  patch->nodes.count = patch->edges.count = 0;
  for (uint32_t i = 0; i < to->node_count; i++)
    if (i >= from->node_count || from->nodes[i] != to->nodes[i])
      vector_push(&patch->nodes, (NodeWrite){i, to->nodes[i]});
  for (uint32_t i = 0; i < to->edge_count; i++)
    if (i >= from->edge_count || memcmp(&from->edges[i], &to->edges[i], sizeof(Edge)) != 0)
      vector_push(&patch->edges, (EdgeWrite){i, to->edges[i]});
}

void patch_invert(const Patch *patch, const Graph *graph, Patch *undo) {
  undo->node_count = graph->node_count;
  undo->edge_count = graph->edge_count;
  undo->nodes.count = undo->edges.count = 0;
  for (size_t i = 0; i < patch->nodes.count; i++) {
    uint32_t index = patch->nodes.items[i].index;
    if (index < graph->node_count) vector_push(&undo->nodes, (NodeWrite){index, graph->nodes[index]});
  }
  for (uint32_t i = patch->node_count; i < graph->node_count; i++)
    vector_push(&undo->nodes, (NodeWrite){i, graph->nodes[i]});
  for (size_t i = 0; i < patch->edges.count; i++) {
    uint32_t index = patch->edges.items[i].index;
    if (index < graph->edge_count) vector_push(&undo->edges, (EdgeWrite){index, graph->edges[index]});
  }
  for (uint32_t i = patch->edge_count; i < graph->edge_count; i++)
    vector_push(&undo->edges, (EdgeWrite){i, graph->edges[i]});
}

void patch_free(Patch *patch) {
  free(patch->nodes.items);
  free(patch->edges.items);
  *patch = (Patch){0};
}

static json_t *with_kind(json_t *item, const Kinds *kinds, KindId id) {
  const Kind *kind = kinds_get(kinds, id);
  json_t *attributes = json_object();
  for (uint32_t i = 0; i < kind->attribute_count; i++)
    json_object_set_new(attributes, kinds_text(kinds, kind->attributes[i].key), value_json(kind->attributes[i].value));
  json_object_set_new(item, "label",
                      kind->label == NO_LABEL ? json_null() : json_string(kinds_text(kinds, kind->label)));
  json_object_set_new(item, "attrs", attributes);
  return item;
}

json_t *graph_node_json(const Graph *graph, const Kinds *kinds, uint32_t node) {
  return with_kind(json_pack("{sI}", "id", (json_int_t)node), kinds, graph->nodes[node]);
}

json_t *graph_edge_json(const Graph *graph, const Kinds *kinds, uint32_t edge) {
  Edge ends = graph->edges[edge];
  return with_kind(json_pack("{sIsI}", "src", (json_int_t)ends.source, "tar", (json_int_t)ends.target), kinds,
                   ends.kind);
}

json_t *graph_json(const Graph *graph, const Kinds *kinds) {
  json_t *nodes = json_array(), *edges = json_array();
  for (uint32_t i = 0; i < graph->node_count; i++) json_array_append_new(nodes, graph_node_json(graph, kinds, i));
  for (uint32_t i = 0; i < graph->edge_count; i++) json_array_append_new(edges, graph_edge_json(graph, kinds, i));
  return json_pack("{soso}", "nodes", nodes, "edges", edges);
}
