#include "worker/certify/quick/search.h"

#include "worker/certify/quick/rounds.h"

enum { MAX_LEAVES = 32, MAX_GENERATORS = 32 };

typedef uint32_t NodeSet;
#define FOR_EACH_NODE(node, set)                                                                                       \
  for (uint32_t node##_left = (set), node; node##_left && (node = (uint32_t)__builtin_ctz(node##_left), true);         \
       node##_left &= node##_left - 1)

// A node's name is the depth at which it was told from all others, and what did so. Names differ even if colours
// collide.
typedef struct {
  Hash sum;
  uint64_t names[SEARCH_MAX_NODES];
  uint8_t path[SEARCH_MAX_NODES]; // the node chosen at each depth
} Leaf;

typedef struct {
  NodeSet moved;
  uint8_t images[SEARCH_MAX_NODES];
} Generator;

typedef struct {
  const ColouredGraph *graph;
  ArcGraph arcs;
  Leaf current;
  Hash least;
  uint32_t leaf_count, generator_count;
  Leaf leaves[MAX_LEAVES];
  Generator generators[MAX_GENERATORS];
} Search;

// A place in the tree.
typedef struct {
  uint32_t depth;
  NodeSet unnamed;
  uint32_t colours[SEARCH_MAX_NODES];
} Branching;

static uint32_t first_of(NodeSet set) { return (uint32_t)__builtin_ctz(set); }

static void add_generator(Search *search, const Leaf *from, const Leaf *to) {
  if (search->generator_count == MAX_GENERATORS) return;
  Generator *generator = &search->generators[search->generator_count++];
  generator->moved = 0;
  for (uint32_t node = 0; node < search->graph->node_count; node++) {
    uint8_t image = 0;
    while (to->names[image] != from->names[node]) image++;
    generator->images[node] = image;
    generator->moved |= (NodeSet)(image != node) << node;
  }
}

// Like `descend`, returns the depth at which the search goes on. Two equal leaves show that the branches where their
// paths part are equal too, so the rest of the second is skipped.
static uint32_t reach_leaf(Search *search, uint32_t depth) {
  Leaf *leaf = &search->current;
  Hash keys[SEARCH_MAX_NODES];
  for (uint32_t node = 0; node < search->graph->node_count; node++)
    keys[node] = keyed(search->graph->colours[node], leaf->names[node]);
  leaf->sum = sum_of_terms(search->graph, keys);
  if (hash_less(leaf->sum, search->least)) search->least = leaf->sum;
  for (uint32_t i = 0; i < search->leaf_count && i < MAX_LEAVES; i++) {
    const Leaf *earlier = &search->leaves[i];
    if (!hash_equal(earlier->sum, leaf->sum)) continue;
    add_generator(search, earlier, leaf);
    uint32_t shared = 0;
    while (earlier->path[shared] == leaf->path[shared]) shared++;
    return shared;
  }
  search->leaves[search->leaf_count++ % MAX_LEAVES] = *leaf;
  return depth;
}

// The unnamed nodes of the colour with the least number.
static NodeSet target_cell(const Branching *at) {
  uint32_t least = UINT32_MAX;
  FOR_EACH_NODE(node, at->unnamed) least = at->colours[node] < least ? at->colours[node] : least;
  NodeSet cell = 0;
  FOR_EACH_NODE(node, at->unnamed) cell |= (NodeSet)(at->colours[node] == least) << node;
  return cell;
}

// Whether every permutation of the cell is an automorphism. It is if exchanging the first node with any other leaves
// the multiset of edges as it was.
static bool all_twins(const Search *search, NodeSet cell) {
  const ColouredGraph *graph = search->graph;
  uint32_t first = first_of(cell);
  FOR_EACH_NODE(other, cell & (cell - 1)) {
    if (!hash_equal(graph->colours[first], graph->colours[other])) return false;
    NodeSet pair = 1U << first | 1U << other;
    Hash difference = {0};
    for (const Edge *edge = graph->edges; edge < graph->edges + graph->edge_count; edge++) {
      uint32_t source_moves = pair >> edge->source & 1, target_moves = pair >> edge->target & 1;
      if (!(source_moves | target_moves)) continue;
      uint32_t ends = edge->source << 8 | edge->target, swap = (source_moves << 8 | target_moves) * (first ^ other);
      Hash kind = kind_hash(graph->kinds, edge->kind);
      difference = hash_add(difference, hash_subtract(keyed(kind, ends), keyed(kind, ends ^ swap)));
    }
    if (hash_known(difference)) return false;
  }
  return true;
}

// Closes the set under the known automorphisms that fix every named node.
static NodeSet orbits_of(const Search *search, NodeSet set, NodeSet unnamed) {
  for (NodeSet before = 0; set != before;) {
    before = set;
    for (const Generator *g = search->generators; g < search->generators + search->generator_count; g++)
      if (!(g->moved & ~unnamed)) FOR_EACH_NODE(node, set & g->moved) set |= 1U << g->images[node];
  }
  return set;
}

static void name_by_refining(Search *search, Branching *at) {
  uint32_t alike[SEARCH_MAX_NODES];
  run_rounds(&search->arcs, at->colours, alike);
  FOR_EACH_NODE(node, at->unnamed) {
    search->current.names[node] = (uint64_t)(2 * at->depth) << 32 | at->colours[node];
    at->unnamed &= ~((NodeSet)(alike[node] == 1) << node);
  }
}

static Branching individualised(Search *search, const Branching *at, NodeSet nodes) {
  Branching next = *at;
  search->current.path[next.depth++] = (uint8_t)first_of(nodes);
  next.unnamed &= ~nodes;
  uint32_t rank = 0;
  FOR_EACH_NODE(node, nodes) {
    search->current.names[node] = (uint64_t)(2 * next.depth - 1) << 32 | rank++;
    next.colours[node] += rank * 0x9e3779b9U;
  }
  return next;
}

static uint32_t descend(Search *search, Branching at) {
  NodeSet cell = 0;
  // Twins can be named in any order, and doing so tells no other nodes apart.
  while (at.unnamed && all_twins(search, cell = target_cell(&at))) at = individualised(search, &at, cell);
  if (!at.unnamed) return reach_leaf(search, at.depth);
  for (NodeSet tried = 0; cell & ~tried; tried = orbits_of(search, tried, at.unnamed)) {
    NodeSet chosen = 1U << first_of(cell & ~tried);
    tried |= chosen;
    Branching next = individualised(search, &at, chosen);
    name_by_refining(search, &next);
    uint32_t depth = descend(search, next);
    if (depth < at.depth) return depth;
  }
  return at.depth;
}

Hash least_sum(const ColouredGraph *graph) {
  Arc arcs[SEARCH_MAX_EDGES];
  for (uint32_t i = 0; i < graph->edge_count; i++) arcs[i] = arc_of(graph->edges[i], graph->kinds);
  Search search; // too large to clear for every graph
  search.graph = graph;
  search.arcs = (ArcGraph){graph->node_count, graph->edge_count, arcs};
  search.current = (Leaf){0};
  search.least = (Hash){UINT64_MAX, UINT64_MAX};
  search.leaf_count = search.generator_count = 0;
  Branching root = {.unnamed = (1U << graph->node_count) - 1};
  for (uint32_t node = 0; node < graph->node_count; node++) root.colours[node] = (uint32_t)graph->colours[node].low;
  descend(&search, root);
  return search.least;
}
