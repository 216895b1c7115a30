#include "tests/unit/worker/graph_samples.h"

#include "tests/unit/unit.h"

static uint32_t *shuffled(Bench *bench, uint32_t count) {
  uint32_t *order = memory_new(count, sizeof *order);
  for (uint32_t i = 0; i < count; i++) {
    uint32_t j = random_below(&bench->seed, i + 1);
    order[i] = order[j];
    order[j] = i;
  }
  return order;
}

Bench *bench_new(uint64_t seed) {
  Bench *bench = memory_new(1, sizeof *bench);
  bench->seed = seed;
  bench->certifier = certifier_new(&bench->stop);
  bench->kinds = kinds_new();
  const Value values[] = {value_null(),      value_integer(1),    value_float(1),
                          value_string("1"), value_boolean(true), value_integer(2)};
  uint32_t *order = shuffled(bench, PALETTE_SIZE);
  for (uint32_t i = 0; i < PALETTE_SIZE; i++) {
    Symbol label = kinds_symbol(bench->kinds, order[i] % 2 ? "A" : NULL);
    Attribute attribute = {kinds_symbol(bench->kinds, "key"), values[order[i] / 2]};
    bench->palette[order[i]] = kinds_intern(bench->kinds, label, &attribute, 1);
  }
  free(order);
  return bench;
}

void bench_destroy(Bench *bench) {
  certifier_destroy(bench->certifier);
  kinds_destroy(bench->kinds);
  free(bench);
}

Hash bench_certify(Bench *bench, const Graph *graph) {
  Hash certificate = {0};
  require(certify(bench->certifier, graph, bench->kinds, &certificate));
  require(hash_known(certificate));
  return certificate;
}

KindId bench_numbered_kind(Bench *bench, int64_t number) {
  Attribute attribute = {kinds_symbol(bench->kinds, "number"), value_integer(number)};
  return kinds_intern(bench->kinds, NO_LABEL, &attribute, 1);
}

void add_both_ways(Graph *graph, uint32_t a, uint32_t b, KindId kind) {
  graph_add_edge(graph, a, b, kind);
  graph_add_edge(graph, b, a, kind);
}

static uint32_t pick(Bench *bench, uint32_t bound) { return random_below(&bench->seed, bound); }

Graph sample_random(Bench *bench, uint32_t node_count, uint32_t edge_count, uint32_t kind_count) {
  Graph graph = {0};
  for (uint32_t i = 0; i < node_count; i++) graph_add_node(&graph, bench->palette[pick(bench, kind_count)]);
  for (uint32_t i = 0; i < edge_count && node_count > 0; i++) {
    uint32_t source = pick(bench, node_count), target = pick(bench, node_count);
    graph_add_edge(&graph, source, target, bench->palette[pick(bench, kind_count)]);
  }
  return graph;
}

Graph sample_regular(Bench *bench, uint32_t node_count, uint32_t degree, bool both_ways) {
  Graph graph = sample_random(bench, node_count, 0, 1);
  for (uint32_t round = 0; round < degree; round++) {
    uint32_t *targets = shuffled(bench, node_count);
    KindId kind = bench->palette[pick(bench, 4) == 0];
    for (uint32_t node = 0; node < node_count; node++) {
      graph_add_edge(&graph, node, targets[node], kind);
      if (both_ways) graph_add_edge(&graph, targets[node], node, kind);
    }
    free(targets);
  }
  return graph;
}

void append_copy(Graph *graph, const Graph *part) {
  uint32_t first = graph->node_count;
  for (uint32_t node = 0; node < part->node_count; node++) graph_add_node(graph, part->nodes[node]);
  for (uint32_t i = 0; i < part->edge_count; i++)
    graph_add_edge(graph, first + part->edges[i].source, first + part->edges[i].target, part->edges[i].kind);
}

typedef enum { BY_FIRST_NODES, BY_ALL_NODES, BY_MATCHING, BY_TWISTED_MATCHING, JOINT_COUNT } Joint;

static void join_copies(Bench *bench, Graph *graph, Edge between, uint32_t size, Joint joint) {
  uint32_t twist = joint == BY_TWISTED_MATCHING ? pick(bench, size) : 0;
  for (uint32_t i = 0; i < (joint == BY_FIRST_NODES ? 1 : size); i++)
    for (uint32_t j = 0; j < size; j++)
      if (joint == BY_ALL_NODES || j == (i + twist) % size)
        graph_add_edge(graph, between.source + i, between.target + j, between.kind);
}

// A copy of the part for each node of the frame, joined along the frame's edges.
static Graph substituted(Bench *bench, const Graph *frame, const Graph *part) {
  Graph graph = {0};
  uint32_t size = part->node_count;
  Joint joint = (Joint)pick(bench, JOINT_COUNT);
  for (uint32_t node = 0; node < frame->node_count; node++) append_copy(&graph, part);
  for (uint32_t i = 0; i < frame->edge_count; i++) {
    Edge edge = frame->edges[i];
    join_copies(bench, &graph, (Edge){edge.source * size, edge.target * size, edge.kind}, size, joint);
  }
  return graph;
}

static Graph simple_shape(Bench *bench, uint32_t size) {
  uint32_t shape = pick(bench, 6);
  if (shape < 2) return sample_regular(bench, size, 1 + pick(bench, 2), shape);
  if (shape == 2) return sample_random(bench, size, pick(bench, size + 1), 1 + pick(bench, 2));
  Graph graph = sample_random(bench, size, 0, 1);
  for (uint32_t node = 1; node < size; node++) {
    if (shape == 3) graph_add_edge(&graph, pick(bench, node), node, bench->palette[0]);
    for (uint32_t other = 0; shape == 4 && size < 8 && other < node; other++)
      add_both_ways(&graph, node, other, bench->palette[0]);
  }
  return graph;
}

Graph sample_symmetric(Bench *bench, uint32_t size) {
  if (size < 4 || pick(bench, 5) == 0) return simple_shape(bench, size);
  uint32_t share = 2 + pick(bench, size / 2 - 1);
  Graph outer = sample_symmetric(bench, share);
  if (pick(bench, 4) == 0) {
    Graph rest = sample_symmetric(bench, size - share);
    append_copy(&outer, &rest);
    graph_free(&rest);
    return outer;
  }
  Graph part = sample_symmetric(bench, size / share), graph = substituted(bench, &outer, &part);
  graph_free(&outer);
  graph_free(&part);
  return graph;
}

static KindId translated(const Bench *from, KindId kind, Bench *to) {
  KindId translation = kind;
  require(from == to || kinds_decode(to->kinds, kinds_get(from->kinds, kind)->encoded, &translation));
  return translation;
}

Graph sample_renumbered(Bench *from, const Graph *graph, Bench *to) {
  Graph result = {0};
  graph_copy(&result, graph);
  uint32_t *nodes = shuffled(from, graph->node_count), *edges = shuffled(from, graph->edge_count);
  for (uint32_t i = 0; i < graph->node_count; i++) result.nodes[nodes[i]] = translated(from, graph->nodes[i], to);
  for (uint32_t i = 0; i < graph->edge_count; i++) {
    Edge edge = graph->edges[i];
    result.edges[edges[i]] = (Edge){nodes[edge.source], nodes[edge.target], translated(from, edge.kind, to)};
  }
  free(nodes);
  free(edges);
  return result;
}

static uint32_t count_edges(const Graph *graph, Edge like) {
  uint32_t count = 0;
  for (uint32_t i = 0; i < graph->edge_count; i++) count += memcmp(&graph->edges[i], &like, sizeof like) == 0;
  return count;
}

// With equal edge counts, it is enough that each edge of `a` occurs as often in `b`.
static bool extends(const Graph *a, const Graph *b, uint32_t *images, uint32_t node) {
  if (node == a->node_count) return true;
  for (images[node] = 0; images[node] < b->node_count; images[node]++) {
    bool fits = a->nodes[node] == b->nodes[images[node]];
    for (uint32_t earlier = 0; earlier < node; earlier++) fits = fits && images[earlier] != images[node];
    for (uint32_t i = 0; fits && i < a->edge_count; i++) {
      Edge edge = a->edges[i];
      if ((edge.source > edge.target ? edge.source : edge.target) != node) continue;
      fits = count_edges(a, edge) == count_edges(b, (Edge){images[edge.source], images[edge.target], edge.kind});
    }
    if (fits && extends(a, b, images, node + 1)) return true;
  }
  return false;
}

bool isomorphic_by_search(const Graph *a, const Graph *b) {
  if (a->node_count != b->node_count || a->edge_count != b->edge_count) return false;
  uint32_t *images = memory_new(a->node_count, sizeof *images);
  bool found = extends(a, b, images, 0);
  free(images);
  return found;
}
