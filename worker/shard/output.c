#include "worker/shard/output.h"

#include "worker/shard/difference.h"
#include "worker/shard/loader.h"

#include <stdlib.h>

enum {
  BLOCK_GRAPHS = 256,
  BLOCK_PATCH_BYTES = 64 << 10,
  // An item of a full copy takes about 6 bytes, so a chain of bases costs at most a few copies to read.
  CHAIN_BYTES_AN_ITEM = 20,
};

void output_free(Output *output) {
  block_writer_destroy(output->writer);
  patch_free(&output->previous_change);
  patch_free(&output->difference);
  graph_free(&output->previous);
  packer_free(&output->packer);
  buffer_free(&output->plain);
  buffer_free(&output->bytes);
  free(output->blocks.items);
  tallies_free(&output->tallies);
  *output = (Output){0};
}

void output_start(Output *output, const Kinds *kinds, Origin origin) {
  if (!output->writer) output->writer = block_writer_new();
  output->kinds = kinds;
  output->origin = origin;
  output->open = false;
  output->next = origin.floor;
  output->tracks = !origin.only_member;
  output->bytes.size = output->blocks.count = 0;
  tallies_free(&output->tallies);
}

static void close_block(Output *output) {
  size_t start = output->bytes.size;
  output->plain.size = 0;
  bool packs = output->origin.compress || output->provisional;
  block_writer_finish(output->writer, packs ? &output->plain : &output->bytes);
  Provisional provisional =
      output->provisional ? (Provisional){output->origin.floor, output->block_first} : (Provisional){0};
  if (packs)
    block_pack(&output->packer, buffer_slice(&output->plain), provisional, output->origin.compress, &output->bytes);
  if (output->based) output->chain_cost += output->bytes.size - start;
  vector_push(&output->blocks, (Slice){NULL, output->bytes.size - start});
  output->open = false;
}

// The successor as a patch on the empty graph. A rule that rewrote every edge has made most of that already.
static Patch full_copy(Output *output, const Graph *parent, const Patch *change) {
  bool has_all_edges = change->edges.count == change->edge_count;
  Patch nodes_alone = {.node_count = change->node_count, .nodes = change->nodes};
  difference_from_graph(&output->difference, &(Graph){0}, parent, has_all_edges ? &nodes_alone : change);
  Patch whole = has_all_edges ? *change : output->difference;
  whole.nodes = output->difference.nodes;
  return whole;
}

uint64_t output_base_cost(const Output *output, GraphId parent) {
  if (parent >= output->origin.floor) return parent + 1 == output->next ? output->chain_cost : UINT64_MAX;
  return output->tracks ? UINT64_MAX : output->origin.base_cost;
}

// Returns the block's first patch, which borrows its arrays.
static Patch open_block(Output *output, const Graph *parent, GraphId parent_id, const Patch *change) {
  size_t items = (size_t)change->node_count + change->edge_count;
  uint64_t cost = output_base_cost(output, parent_id);
  bool based = items >= LARGE_GRAPH_ITEMS && patch_writes(change) < items / 2 && cost < CHAIN_BYTES_AN_ITEM * items;
  output->based = based;
  output->chain_cost = based ? cost : 0;
  output->block_first = output->next;
  output->provisional = false;
  block_writer_start(output->writer, output->kinds, based ? parent_id : 0, output->chain_cost);
  bool is_chain = parent_id >= output->origin.floor;
  output->room = !is_chain && (based || items < LARGE_GRAPH_ITEMS) ? BLOCK_GRAPHS : BLOCK_MAX_GRAPHS;
  return based ? *change : full_copy(output, parent, change);
}

static void copy_patch(Patch *to, const Patch *from) {
  to->node_count = from->node_count;
  to->edge_count = from->edge_count;
  to->nodes.count = to->edges.count = 0;
  for (size_t i = 0; i < from->nodes.count; i++) vector_push(&to->nodes, from->nodes.items[i]);
  for (size_t i = 0; i < from->edges.count; i++) vector_push(&to->edges, from->edges.items[i]);
}

GraphId output_add(Output *output, const Graph *parent, const Patch *change, const Derivation *derivation) {
  bool is_child = derivation->parent + 1 == output->next, is_sibling = derivation->parent == output->previous_parent;
  if (output->open && !is_child && !is_sibling && !output->tracks) {
    close_block(output);
    output->tracks = true;
  }
  Patch first;
  const Patch *patch = !output->open ? &first : is_child ? change : &output->difference;
  if (!output->open)
    first = open_block(output, parent, derivation->parent, change);
  else if (is_sibling)
    difference_from_sibling(&output->difference, &output->previous_change, parent, change);
  else if (!is_child)
    difference_from_graph(&output->difference, &output->previous, parent, change);
  block_writer_add(output->writer, patch, derivation);
  output->provisional |= derivation->parent >= output->origin.floor;
  if (output->tracks) patch_apply(patch, &output->previous);
  tally_of(&output->tallies, derivation->call)->kept++;

  // A large first graph is shared by as many successors as add about its own size.
  size_t size = block_writer_size(output->writer);
  if (!output->open) output->head_size = size;
  output->open = true;
  if (--output->room == 0 || (size > 2 * output->head_size && size > BLOCK_PATCH_BYTES) ||
      patch_writes(change) > BLOCK_PATCH_BYTES) {
    close_block(output);
  } else {
    output->previous_parent = derivation->parent;
    copy_patch(&output->previous_change, change);
  }
  return output->next++;
}

static GraphId add_sprout(void *output, const Graph *parent, const Patch *change, const Derivation *derivation) {
  return output_add(output, parent, change, derivation);
}

void output_add_tree(Output *output, Tree *tree) { tree_write(tree, add_sprout, output); }

void output_finish(Output *output, Answer *answer) {
  if (output->open) close_block(output);
  for (size_t i = 0, start = 0; i < output->blocks.count; start += output->blocks.items[i++].size)
    output->blocks.items[i].data = output->bytes.data + start;
  answer->block_count = output->blocks.count;
  answer->blocks = output->blocks.items;
}
