#include "worker/certify/label/by_nauty.h"

#include "worker/certify/label/core.h"
#include "worker/certify/label/nauty_order.h"

#include <stdlib.h>

enum { CLASSES_FOR_EACH_HUB = 16 };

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
        uint32_t next = core_add_vertex(core, bundles.items[ends.items[end].node]);
        vector_push(&core->edges, (Pair){from, next});
        from = next;
      }
    }
    vector_push(&core->edges, (Pair){from, to});
  }
  free(ends.items);
  free(bundles.items);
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
static bool has_hubs(const Core *core, uint32_t max_hubs, Interval *hubs) {
  uint32_t most_classes = 0;
  *hubs = core->span;
  for (uint32_t start = 0, end = 0; start < span_size(core->span); start = end) {
    uint32_t classes = 0;
    for (; end < span_size(core->span) && shade_of(core, end) == shade_of(core, start); end++)
      classes += core->members[end].twin_count > 0;
    if (classes > most_classes) most_classes = classes;
    if (classes > 0 && end - start < span_size(*hubs))
      *hubs = (Interval){core->span.start + start, core->span.start + end};
  }
  return span_size(*hubs) <= max_hubs && most_classes >= CLASSES_FOR_EACH_HUB * span_size(*hubs);
}

static CoreResult rank_by_nauty(Core *core, uint32_t max_hubs, Interval *hubs) {
  if (has_hubs(core, max_hubs, hubs)) return CORE_HAS_HUBS;
  add_links(core);
  SimpleGraph graph = {(uint32_t)core->vertices.count, core->vertices.items, core->edges.count, core->edges.items};
  if (!nauty_order(&graph, core->layout->stop)) return CORE_STOPPED;
  set_keys(core);
  return CORE_ORDERED;
}

CoreResult order_core_by_nauty(Layout *layout, Interval span, uint32_t max_hubs, Interval *hubs) {
  Core core = {.layout = layout, .span = span};
  CoreResult result = core_fold(&core) ? rank_by_nauty(&core, max_hubs, hubs) : CORE_STOPPED;
  core_free(&core);
  return result;
}
