// Packed blocks: the form in which workers send blocks and the store keeps them. docs/store.md gives the bytes.
//
// A packed block may be compressed, and may name graphs of its own answer, whose ids its writer could not know. Every
// plain block is a packed one too. Unpacking gives the plain block that block.h reads.
#pragma once

#include "proto/graph/block.h"

// Ids from `floor` on are provisional: the block's first graph has `first`, and the store moves them all alike.
typedef struct {
  GraphId floor, first; // 0 if there are none
} Provisional;

// Scratch memory for one thread. All zeros is ready.
typedef struct {
  struct ZSTD_CCtx_s *compressor;
  struct ZSTD_DCtx_s *decompressor;
  Buffer body, lineage;
} Packer;

void packer_free(Packer *packer);
// Appends the packed form of a sound plain block.
void block_pack(Packer *packer, Slice plain, Provisional provisional, bool compress, Buffer *out);

// These two are safe on any bytes, and false if those are malformed.

bool packed_header(Block packed, BlockHeader *header);
// *plain lies in the block itself or in `room`, which is overwritten.
bool block_unpack(Packer *packer, Block packed, Buffer *room, Slice *plain);

// How many graphs the block holds, whatever its ids; 0 if it is malformed.
static inline uint32_t packed_count(Slice packed) {
  BlockHeader header;
  return packed_header((Block){0, packed}, &header) ? header.count : 0;
}
