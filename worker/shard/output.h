// Packs a shard's kept successors into blocks.
#pragma once

#include "proto/wire/shard.h"
#include "worker/routine/tree.h"

// What the blocks may start on, and how they are packed.
typedef struct {
  bool only_member;   // all successors come from one member
  uint64_t base_cost; // with that member as the base
  GraphId floor;      // the provisional id of the first successor, which is above every member's
  bool compress;
} Origin;

// All zeros is ready for output_start.
typedef struct {
  const Kinds *kinds;
  Origin origin;
  BlockWriter *writer;
  bool open;        // the writer has a block in hand
  size_t head_size; // of that block, with its first graph alone
  uint32_t room;    // for more graphs in it

  GraphId next;        // the provisional id of the next successor
  GraphId block_first; // and of the first in the block
  bool provisional;    // the block names some such id
  uint64_t chain_cost; // with the previous successor as the base, short of the block's own bytes if it is still open
  bool based;

  // The previous successor: as a change to its parent, and whole if `tracks` is set.
  bool tracks;
  GraphId previous_parent;
  Patch previous_change;
  Graph previous;
  Patch difference;

  Packer packer;
  Buffer plain; // the block that was closed last
  Buffer bytes;
  VECTOR(Slice) blocks;
  Tallies tallies; // it counts what is kept, and its user the rest
} Output;

void output_free(Output *output);
void output_start(Output *output, const Kinds *kinds, Origin origin);
// Adds the successor that is `parent` with `change` applied, and returns its provisional id.
GraphId output_add(Output *output, const Graph *parent, const Patch *change, const Derivation *derivation);
// Adds the sprouts that are kept.
void output_add_tree(Output *output, Tree *tree);
// What it costs a reader to come by this parent as a base; UINT64_MAX if it may not be one.
uint64_t output_base_cost(const Output *output, GraphId parent);
// Bytes so far, within a block's size.
static inline size_t output_size(const Output *output) { return output->bytes.size; }
// Gives the answer its blocks, which hold until the next start.
void output_finish(Output *output, Answer *answer);
