// Packs a shard's kept successors into blocks.
#pragma once

#include "proto/wire/shard.h"

// What the blocks may start on, and how they are packed.
typedef struct {
  bool only_member;   // all successors have one parent
  uint64_t base_cost; // with that parent as the base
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

  // The previous successor: as a change to its parent, and whole unless there is only one member.
  GraphId previous_parent;
  Patch previous_change;
  Graph previous;
  Patch difference;

  Packer packer;
  Buffer plain; // the block that was closed last
  Buffer bytes;
  VECTOR(Slice) blocks;
} Output;

void output_free(Output *output);
void output_start(Output *output, const Kinds *kinds, Origin origin);
// Adds the successor that is `parent` with `change` applied.
void output_add(Output *output, const Graph *parent, const Patch *change, const Derivation *derivation);
// Bytes so far, within a block's size.
static inline size_t output_size(const Output *output) { return output->bytes.size; }
// Gives the answer its blocks, which hold until the next start.
void output_finish(Output *output, Answer *answer);
