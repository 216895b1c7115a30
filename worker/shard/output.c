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
  *output = (Output){0};
}

void output_start(Output *output, const Kinds *kinds, Origin origin) {
  if (!output->writer) output->writer = block_writer_new();
  output->kinds = kinds;
  output->origin = origin;
  output->open = false;
  output->bytes.size = output->blocks.count = 0;
}

static void close_block(Output *output) {
  size_t start = output->bytes.size;
  output->plain.size = 0;
  block_writer_finish(output->writer, output->origin.compress ? &output->plain : &output->bytes);
  if (output->plain.size)
    block_pack(&output->packer, buffer_slice(&output->plain), (Provisional){0}, true, &output->bytes);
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

// Returns the block's first patch, which borrows its arrays.
static Patch open_block(Output *output, const Graph *parent, GraphId parent_id, const Patch *change) {
  size_t items = (size_t)change->node_count + change->edge_count;
  bool based = output->origin.only_member && items >= LARGE_GRAPH_ITEMS && patch_writes(change) < items / 2 &&
               output->origin.base_cost < CHAIN_BYTES_AN_ITEM * items;
  block_writer_start(output->writer, output->kinds, based ? parent_id : 0, based ? output->origin.base_cost : 0);
  output->room = based || items < LARGE_GRAPH_ITEMS ? BLOCK_GRAPHS : BLOCK_MAX_GRAPHS;
  return based ? *change : full_copy(output, parent, change);
}

static void copy_patch(Patch *to, const Patch *from) {
  to->node_count = from->node_count;
  to->edge_count = from->edge_count;
  to->nodes.count = to->edges.count = 0;
  for (size_t i = 0; i < from->nodes.count; i++) vector_push(&to->nodes, from->nodes.items[i]);
  for (size_t i = 0; i < from->edges.count; i++) vector_push(&to->edges, from->edges.items[i]);
}

void output_add(Output *output, const Graph *parent, const Patch *change, const Derivation *derivation) {
  Patch first;
  const Patch *patch = output->open ? &output->difference : &first;
  if (!output->open)
    first = open_block(output, parent, derivation->parent, change);
  else if (derivation->parent == output->previous_parent)
    difference_from_sibling(&output->difference, &output->previous_change, parent, change);
  else
    difference_from_graph(&output->difference, &output->previous, parent, change);
  block_writer_add(output->writer, patch, derivation);

  // A large first graph is shared by as many successors as add about its own size.
  size_t size = block_writer_size(output->writer);
  if (!output->open) output->head_size = size;
  output->open = true;
  if (--output->room == 0 || (size > 2 * output->head_size && size > BLOCK_PATCH_BYTES) ||
      patch_writes(change) > BLOCK_PATCH_BYTES) {
    close_block(output);
    return;
  }
  output->previous_parent = derivation->parent;
  copy_patch(&output->previous_change, change);
  if (!output->origin.only_member) patch_apply(patch, &output->previous);
}

void output_finish(Output *output, Answer *answer) {
  if (output->open) close_block(output);
  for (size_t i = 0, start = 0; i < output->blocks.count; start += output->blocks.items[i++].size)
    output->blocks.items[i].data = output->bytes.data + start;
  answer->block_count = output->blocks.count;
  answer->blocks = output->blocks.items;
}
