// Gathers the blocks that a piece's members lie in, as bytes: the coordinator never looks inside a graph.
#pragma once

#include "coordinator/schedule/piece.h"

// Scratch memory. All zeros is ready.
typedef struct {
  VECTOR(Block) blocks;
  VECTOR(GraphId) bases;
  Buffer bytes;
  IdMap seen;
} Packing;

// Fills in the shard's stage, members, blocks, `milestones`, `resume` and `until`, which hold until the next call. A
// waiting piece whose blocks would make too large a message is split first.
bool pack_shard(Packing *packing, Store *store, Piece *piece, Shard *shard, Error *error);
void packing_free(Packing *packing);
