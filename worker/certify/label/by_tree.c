#include "worker/certify/label/by_tree.h"

#include "worker/certify/label/core.h"
#include "worker/certify/label/sets.h"

#include <stdlib.h>

typedef struct {
  const Core *core;
  Symmetry *symmetry;
} Recorder;

// Where the pendant trees and the other twins go is left open.
static void record_automorphism(void *context, const uint32_t *images) {
  const Core *core = ((Recorder *)context)->core;
  Symmetry *symmetry = ((Recorder *)context)->symmetry;
  uint32_t *generator = symmetry_add_generator(symmetry);
  for (uint32_t i = 0; generator && i < span_size(core->span); i++) generator[node_of(core, i)] = NO_ITEM;
  for (size_t i = 0; i < core->firsts.count; i++) {
    uint32_t node = node_of(core, core->firsts.items[i]), image = node_of(core, core->firsts.items[images[i]]);
    join_sets(symmetry->orbits.items, node, image);
    if (generator) generator[node] = image;
  }
}

static bool rank_by_tree(Core *core, SearchTree *tree, Symmetry *symmetry) {
  Hash *keys = core->layout->key.items;
  uint32_t count = (uint32_t)core->firsts.count, *nodes = memory_new(count, sizeof *nodes);
  for (uint32_t i = 0; i < count; i++) {
    nodes[i] = node_of(core, core->firsts.items[i]);
    keys[nodes[i]] = core->vertices.items[i].key;
  }
  TreeInput input = {core->layout, nodes, count, symmetry ? record_automorphism : NULL, &(Recorder){core, symmetry}};
  const uint32_t *ranks = tree_rank(tree, &input);
  free(nodes);
  if (!ranks) return false;
  for (uint32_t i = 0; i < span_size(core->span); i++) {
    uint32_t vertex = core->members[core->members[i].twin].vertex;
    keys[node_of(core, i)] = core->members[i].degree > 0 ? keyed(core->vertices.items[vertex].key, ranks[vertex])
                                                         : (Hash){shade_of(core, i), 1};
  }
  return true;
}

bool order_core_by_tree(Layout *layout, Interval span, SearchTree *tree, Symmetry *symmetry) {
  Core core = {.layout = layout, .span = span};
  bool finished = core_fold(&core) && rank_by_tree(&core, tree, symmetry);
  core_free(&core);
  return finished;
}
