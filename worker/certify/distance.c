#include "worker/certify/distance.h"

#include "worker/certify/assignment.h"

#include <stdlib.h>

// What pairing two nodes seems to cost. An edge has two ends, so it weighs half; neighbours only break ties.
enum { NODE_WEIGHT = 16, EDGE_WEIGHT = 8, NEIGHBOUR_WEIGHT = 1 };

typedef VECTOR(uint64_t) Bag; // kept sorted

// A graph in canonical form, with what surrounds each node.
typedef struct {
  Graph graph;
  VECTOR(uint32_t) first_end; // by node, and one more: where its edge ends are in the two bags
  Bag ends;                   // each end's direction and kind
  Bag neighbours;             // each end's direction and the kind of the node at the other end
} Outline;

struct Distance {
  Certifier *certifier;
  const Kinds *kinds;
  const atomic_bool *stop;
  Graph given_target;
  bool target_outlined;
  Outline target, source;
  VECTOR(uint32_t) costs, partners;
  Bag moved, wanted; // the edges of the source, between its nodes' partners, and of the target
};

Distance *distance_new(Certifier *certifier, const Graph *target, const Kinds *kinds, const atomic_bool *stop) {
  Distance *distance = memory_new(1, sizeof *distance);
  *distance = (Distance){.certifier = certifier, .kinds = kinds, .stop = stop};
  graph_copy(&distance->given_target, target);
  return distance;
}

static void outline_free(Outline *outline) {
  graph_free(&outline->graph);
  free(outline->first_end.items);
  free(outline->ends.items);
  free(outline->neighbours.items);
}

void distance_destroy(Distance *distance) {
  if (!distance) return;
  graph_free(&distance->given_target);
  outline_free(&distance->target);
  outline_free(&distance->source);
  free(distance->costs.items);
  free(distance->partners.items);
  free(distance->moved.items);
  free(distance->wanted.items);
  free(distance);
}

static int compare_numbers(const void *left, const void *right) {
  uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
  return (a > b) - (a < b);
}

// The fewest insertions, deletions and substitutions that turn one sorted multiset into another.
static uint32_t bag_distance(const uint64_t *a, uint32_t a_count, const uint64_t *b, uint32_t b_count) {
  uint32_t shared = 0;
  for (uint32_t i = 0, j = 0; i < a_count && j < b_count;) {
    uint64_t x = a[i], y = b[j];
    shared += x == y;
    i += x <= y;
    j += y <= x;
  }
  return (a_count > b_count ? a_count : b_count) - shared;
}

static void add_end(Outline *outline, uint32_t node, uint32_t neighbour, KindId kind, bool incoming) {
  uint32_t end = --outline->first_end.items[node];
  outline->ends.items[end] = (uint64_t)kind << 1 | incoming;
  outline->neighbours.items[end] = (uint64_t)outline->graph.nodes[neighbour] << 1 | incoming;
}

static bool outline_graph(Distance *distance, const Graph *given, Outline *outline) {
  if (!canonical_form(distance->certifier, given, distance->kinds, &outline->graph)) return false;
  const Graph *graph = &outline->graph;
  vector_reserve(&outline->first_end, graph->node_count + 1);
  vector_reserve(&outline->ends, 2 * (size_t)graph->edge_count);
  vector_reserve(&outline->neighbours, 2 * (size_t)graph->edge_count);
  uint32_t *first = outline->first_end.items;
  memset(first, 0, (graph->node_count + 1) * sizeof *first);
  for (uint32_t i = 0; i < graph->edge_count; i++) {
    first[graph->edges[i].source]++;
    first[graph->edges[i].target]++;
  }
  for (uint32_t node = 0; node < graph->node_count; node++) first[node + 1] += first[node];
  for (uint32_t i = 0; i < graph->edge_count; i++) {
    Edge edge = graph->edges[i];
    add_end(outline, edge.source, edge.target, edge.kind, false);
    add_end(outline, edge.target, edge.source, edge.kind, true);
  }
  for (uint32_t node = 0; node < graph->node_count; node++) {
    qsort(outline->ends.items + first[node], first[node + 1] - first[node], sizeof(uint64_t), compare_numbers);
    qsort(outline->neighbours.items + first[node], first[node + 1] - first[node], sizeof(uint64_t), compare_numbers);
  }
  return true;
}

// The smaller graph is padded with absent nodes: pairing a node with one deletes or inserts it.
static bool kinds_differ(const Graph *a, uint32_t a_node, const Graph *b, uint32_t b_node) {
  return a_node >= a->node_count || b_node >= b->node_count || a->nodes[a_node] != b->nodes[b_node];
}

static uint32_t first_end(const Outline *outline, uint32_t node) {
  return outline->first_end.items[node < outline->graph.node_count ? node : outline->graph.node_count];
}

static uint32_t pairing_cost(const Outline *a, uint32_t a_node, const Outline *b, uint32_t b_node) {
  uint32_t i = first_end(a, a_node), a_count = first_end(a, a_node + 1) - i;
  uint32_t j = first_end(b, b_node), b_count = first_end(b, b_node + 1) - j;
  return NODE_WEIGHT * kinds_differ(&a->graph, a_node, &b->graph, b_node) +
         EDGE_WEIGHT * bag_distance(a->ends.items + i, a_count, b->ends.items + j, b_count) +
         NEIGHBOUR_WEIGHT * bag_distance(a->neighbours.items + i, a_count, b->neighbours.items + j, b_count);
}

static bool pair_nodes(Distance *distance, uint32_t size) {
  vector_reserve(&distance->costs, (size_t)size * size);
  vector_reserve(&distance->partners, size);
  for (uint32_t row = 0; row < size; row++) {
    if (atomic_load_explicit(distance->stop, memory_order_relaxed)) return false;
    for (uint32_t column = 0; column < size; column++)
      distance->costs.items[(size_t)row * size + column] =
          pairing_cost(&distance->source, row, &distance->target, column);
  }
  return assign_columns(distance->costs.items, size, distance->partners.items, distance->stop);
}

// Each edge as one number, its two ends above its kind, in rising order.
static void list_edges(const Graph *graph, const uint32_t *renumbering, Bag *edges) {
  vector_reserve(edges, graph->edge_count);
  edges->count = graph->edge_count;
  for (uint32_t i = 0; i < graph->edge_count; i++) {
    Edge edge = graph->edges[i];
    if (renumbering) edge = (Edge){renumbering[edge.source], renumbering[edge.target], edge.kind};
    edges->items[i] = ((uint64_t)edge.source * DISTANCE_MAX_NODES + edge.target) << 32 | edge.kind;
  }
  qsort(edges->items, edges->count, sizeof(uint64_t), compare_numbers);
}

static uint32_t count_between(const Bag *edges, size_t start, uint64_t ends) {
  size_t end = start;
  while (end < edges->count && edges->items[end] >> 32 == ends) end++;
  return (uint32_t)(end - start);
}

// The cost of the edits that the pairing implies. They do turn one graph into the other, so it is never too low.
static int64_t edit_cost(Distance *distance, uint32_t size) {
  const uint32_t *partners = distance->partners.items;
  int64_t cost = 0;
  for (uint32_t node = 0; node < size; node++)
    cost += kinds_differ(&distance->source.graph, node, &distance->target.graph, partners[node]);
  const Bag *moved = &distance->moved, *wanted = &distance->wanted;
  list_edges(&distance->source.graph, partners, &distance->moved);
  for (size_t i = 0, j = 0; i < moved->count || j < wanted->count;) {
    bool moved_first = j == wanted->count || (i < moved->count && moved->items[i] < wanted->items[j]);
    uint64_t ends = (moved_first ? moved->items[i] : wanted->items[j]) >> 32;
    uint32_t moved_count = count_between(moved, i, ends), wanted_count = count_between(wanted, j, ends);
    cost += bag_distance(moved->items + i, moved_count, wanted->items + j, wanted_count);
    i += moved_count;
    j += wanted_count;
  }
  return cost;
}

static bool outline_target(Distance *distance) {
  if (distance->target_outlined) return true;
  if (!outline_graph(distance, &distance->given_target, &distance->target)) return false;
  list_edges(&distance->target.graph, NULL, &distance->wanted);
  return distance->target_outlined = true;
}

bool distance_estimate(Distance *distance, const Graph *graph, int64_t *estimate, Error *error) {
  uint32_t target_size = distance->given_target.node_count;
  uint32_t size = graph->node_count > target_size ? graph->node_count : target_size;
  if (size > DISTANCE_MAX_NODES)
    return FAIL(error, STATUS_FAILED, "distance compares graphs of at most %d nodes, but %s has %u", DISTANCE_MAX_NODES,
                size == target_size ? "its target" : "this graph", size);
  if (!outline_target(distance) || !outline_graph(distance, graph, &distance->source))
    return FAIL(error, STATUS_STOPPED, "stopped");
  *estimate = 0;
  if (graph_equal(&distance->source.graph, &distance->target.graph)) return true;
  if (!pair_nodes(distance, size)) return FAIL(error, STATUS_STOPPED, "stopped");
  *estimate = edit_cost(distance, size);
  return true;
}
