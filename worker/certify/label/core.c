#include "worker/certify/label/core.h"

#include "worker/certify/label/nauty_order.h"

#include <stdlib.h>

enum { CLASSES_FOR_EACH_HUB = 16 };

typedef struct {
  uint32_t degree; // within the core; 0 in a pendant tree
  uint32_t twin;   // the first member of its class
  Hash neighbours;
  // For the first of a class:
  uint32_t twin_count, vertex;
  Hash among_twins; // the bundle between any two
} Member;

typedef struct {
  Layout *layout;
  Span span;
  Symmetry *symmetry;
  Member *members; // by place in the span

  // What nauty sees. The first vertices are the classes of twins, and the others stand for the ends of links.
  Numbers firsts; // by class, its first member
  VECTOR(Ranked) vertices;
  VECTOR(Pair) edges;
} Core;

static uint32_t node_of(const Core *core, uint32_t member) {
  return core->layout->row.items[core->span.start + member];
}
static uint32_t shade_of(const Core *core, uint32_t member) { return core->layout->shade.items[node_of(core, member)]; }

// The member that a link leads to, or NO_ITEM if that is outside the core.
static uint32_t far_member(const Core *core, const Link *link) {
  uint32_t member = core->layout->place.items[link->node] - core->span.start;
  return member < span_size(core->span) && core->members[member].degree > 0 ? member : NO_ITEM;
}

#define FOR_EACH_LINK(link, core, member)                                                                              \
  for (const Link *link = links_begin((core)->layout, node_of(core, member)),                                          \
                  *link##_end = links_end((core)->layout, node_of(core, member));                                      \
       link < link##_end; link++)

// A tree would have fallen into parts, so something is always left.
static void strip_pendant_trees(Core *core) {
  Member *members = core->members;
  for (uint32_t i = 0; i < span_size(core->span); i++)
    FOR_EACH_LINK(link, core, i) members[i].degree += span_holds(core->layout, core->span, link->node);
  for (uint32_t i = 0; i < span_size(core->span); i++) {
    for (uint32_t leaf = i; members[leaf].degree == 1;) {
      uint32_t stem = leaf;
      FOR_EACH_LINK(link, core, leaf) if (far_member(core, link) != NO_ITEM) stem = far_member(core, link);
      members[leaf].degree = 0;
      members[stem].degree--;
      leaf = stem;
    }
  }
}

static void find_unlinked_twins(Core *core) {
  Member *members = core->members;
  Ranked *sorted = memory_new(span_size(core->span), sizeof *sorted);
  uint32_t count = 0;
  for (uint32_t i = 0; i < span_size(core->span); i++) {
    if (members[i].degree == 0) continue;
    members[i].neighbours = number_key(shade_of(core, i));
    FOR_EACH_LINK(link, core, i) {
      uint32_t other = far_member(core, link);
      if (other != NO_ITEM) members[i].neighbours = hash_add(members[i].neighbours, keyed(link->bundle, other));
    }
    sorted[count++] = (Ranked){members[i].neighbours, i};
  }
  ranked_sort(sorted, count);
  for (uint32_t start = 0, end = 0; start < count; start = end) {
    uint32_t first = sorted[start].node;
    for (; end < count && hash_equal(sorted[end].key, sorted[start].key); end++)
      if (sorted[end].node < first) first = sorted[end].node;
    for (uint32_t i = start; i < end; i++) members[sorted[i].node].twin = first;
  }
  free(sorted);
}

// Linked twins have the same neighbours but for each other. No node has twins of both sorts.
static void find_linked_twins(Core *core) {
  Member *members = core->members;
  for (uint32_t i = 0; i < span_size(core->span); i++) {
    if (members[i].degree == 0 || members[i].twin != i) continue;
    FOR_EACH_LINK(link, core, i) {
      uint32_t other = far_member(core, link);
      if (other == NO_ITEM || !hash_equal(hash_add(members[i].neighbours, keyed(link->bundle, i)),
                                          hash_add(members[other].neighbours, keyed(link->bundle, other))))
        continue;
      members[other].twin = i;
      members[i].among_twins = link->bundle;
    }
  }
}

static uint32_t add_vertex(Core *core, Hash colour) {
  uint32_t vertex = (uint32_t)core->vertices.count;
  vector_push(&core->vertices, (Ranked){colour, vertex});
  return vertex;
}

static void add_classes(Core *core) {
  Member *members = core->members;
  for (uint32_t i = 0; i < span_size(core->span); i++)
    if (members[i].degree > 0) members[members[i].twin].twin_count++;
  for (uint32_t i = 0; i < span_size(core->span); i++) {
    if (members[i].twin_count == 0) continue;
    uint64_t shade_and_count = (uint64_t)shade_of(core, i) << 32 | members[i].twin_count;
    members[i].vertex = add_vertex(core, hash_add(number_key(shade_and_count), members[i].among_twins));
    vector_push(&core->firsts, i);
  }
}

// nauty's edges have neither colours nor directions, so a link becomes a path through two vertices, each coloured by
// the bundle as its own end sees it. One bundle that looks the same from both ends can do without.
static void add_links(Core *core) {
  VECTOR(Ranked) ends = {0}; // keyed by the two classes, so that the two ends of a link are sorted together
  VECTOR(Hash) bundles = {0};
  for (uint32_t near = 0; near < core->firsts.count; near++) {
    FOR_EACH_LINK(link, core, core->firsts.items[near]) {
      uint32_t other = far_member(core, link);
      if (other == NO_ITEM || core->members[other].twin != other) continue;
      uint64_t far = core->members[other].vertex;
      Hash key = near < far ? (Hash){2 * far, near} : (Hash){2 * (uint64_t)near + 1, far};
      vector_push(&ends, (Ranked){key, (uint32_t)bundles.count});
      vector_push(&bundles, link->bundle);
    }
  }
  ranked_sort(ends.items, ends.count);
  Hash plain = {0};
  for (size_t i = 0; i + 1 < ends.count; i += 2) {
    Hash bundle = bundles.items[ends.items[i].node];
    if (hash_equal(bundle, bundles.items[ends.items[i + 1].node]) && hash_less(plain, bundle)) plain = bundle;
  }
  for (size_t i = 0; i + 1 < ends.count; i += 2) {
    uint32_t from = (uint32_t)ends.items[i].key.high, to = (uint32_t)(ends.items[i].key.low / 2);
    if (!hash_equal(bundles.items[ends.items[i].node], plain)) {
      for (size_t end = i; end < i + 2; end++) {
        uint32_t next = add_vertex(core, bundles.items[ends.items[end].node]);
        vector_push(&core->edges, (Pair){from, next});
        from = next;
      }
    }
    vector_push(&core->edges, (Pair){from, to});
  }
  free(ends.items);
  free(bundles.items);
}

// Where the pendant trees and the other twins go is left open.
static void record_automorphism(void *context, const int *images) {
  Core *core = context;
  uint32_t *generator = symmetry_add_generator(core->symmetry);
  if (!generator) return;
  for (uint32_t i = 0; i < span_size(core->span); i++) generator[node_of(core, i)] = NO_ITEM;
  for (size_t i = 0; i < core->firsts.count; i++)
    generator[node_of(core, core->firsts.items[i])] = node_of(core, core->firsts.items[images[i]]);
}

static void set_keys(Core *core) {
  Member *members = core->members;
  for (uint32_t rank = 0; rank < core->vertices.count; rank++) {
    uint32_t vertex = core->vertices.items[rank].node;
    if (vertex < core->firsts.count) members[core->firsts.items[vertex]].vertex = rank;
  }
  for (uint32_t i = 0; i < span_size(core->span); i++)
    core->layout->key.items[node_of(core, i)] =
        members[i].degree > 0 ? (Hash){members[members[i].twin].vertex, 0} : (Hash){shade_of(core, i), 1};
}

// Finds the core's smallest cell, and tells whether another has far more classes of twins.
static bool has_hubs(const Core *core, uint32_t max_hubs, Span *hubs) {
  uint32_t most_classes = 0;
  *hubs = core->span;
  for (uint32_t start = 0, end = 0; start < span_size(core->span); start = end) {
    uint32_t classes = 0;
    for (; end < span_size(core->span) && shade_of(core, end) == shade_of(core, start); end++)
      classes += core->members[end].twin_count > 0;
    if (classes > most_classes) most_classes = classes;
    if (classes > 0 && end - start < span_size(*hubs)) *hubs = (Span){core->span.start + start, core->span.start + end};
  }
  return span_size(*hubs) <= max_hubs && most_classes >= CLASSES_FOR_EACH_HUB * span_size(*hubs);
}

static CoreResult search_core(Core *core, uint32_t max_hubs, Span *hubs) {
  void (*const folds[])(Core *) = {strip_pendant_trees, find_unlinked_twins, find_linked_twins, add_classes};
  for (size_t i = 0; i < COUNT_OF(folds); i++) {
    folds[i](core);
    if (layout_stopped(core->layout)) return CORE_STOPPED;
  }
  if (has_hubs(core, max_hubs, hubs)) return CORE_HAS_HUBS;
  add_links(core);
  SimpleGraph graph = {.vertex_count = (uint32_t)core->vertices.count,
                       .vertices = core->vertices.items,
                       .edge_count = core->edges.count,
                       .edges = core->edges.items,
                       .found = core->symmetry ? record_automorphism : NULL,
                       .context = core};
  if (!nauty_order(&graph, core->layout->stop)) return CORE_STOPPED;
  set_keys(core);
  return CORE_ORDERED;
}

CoreResult order_core(Layout *layout, Span span, Symmetry *symmetry, uint32_t max_hubs, Span *hubs) {
  Core core = {.layout = layout, .span = span, .symmetry = symmetry};
  core.members = memory_new(span_size(span), sizeof *core.members);
  CoreResult result = search_core(&core, max_hubs, hubs);
  free(core.members);
  free(core.firsts.items);
  free(core.vertices.items);
  free(core.edges.items);
  return result;
}
