#include "worker/certify/label/core.h"

#include <stdlib.h>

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

uint32_t core_add_vertex(Core *core, Hash colour) {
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
    members[i].vertex = core_add_vertex(core, hash_add(number_key(shade_and_count), members[i].among_twins));
    vector_push(&core->firsts, i);
  }
}

bool core_fold(Core *core) {
  core->members = memory_new(span_size(core->span), sizeof *core->members);
  void (*const folds[])(Core *) = {strip_pendant_trees, find_unlinked_twins, find_linked_twins, add_classes};
  for (size_t i = 0; i < COUNT_OF(folds); i++) {
    folds[i](core);
    if (layout_stopped(core->layout)) return false;
  }
  return true;
}

void core_free(Core *core) {
  free(core->members);
  free(core->firsts.items);
  free(core->vertices.items);
  free(core->edges.items);
}
