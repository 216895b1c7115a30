#include "coordinator/schedule/packing.h"

#include <stdlib.h>

enum { SHARD_BYTES = 4 << 20, LARGE_BLOCK_BYTES = 64 << 10 };

void packing_free(Packing *packing) {
  free(packing->blocks.items);
  free(packing->bases.items);
  buffer_free(&packing->bytes);
  id_map_free(&packing->seen);
  *packing = (Packing){0};
}

// Adds the block that holds a graph, unless it is there already, and gives the ids that the block holds.
static bool add_block(Packing *packing, Store *store, GraphId id, IdRange *held, Error *error) {
  Block block;
  BlockHeader header;
  if (!store_find_packed(store, id, &block, error)) return false;
  if (!packed_header(block, &header) || id - block.first >= header.count) return block_damaged(id, error);
  *held = (IdRange){block.first, header.count};
  if ((*id_map_insert(&packing->seen, block.first))++) return true;
  vector_push(&packing->blocks, (Block){block.first, {NULL, block.bytes.size}});
  buffer_append(&packing->bytes, block.bytes.data, block.bytes.size);
  if (header.base) vector_push(&packing->bases, header.base);
  return true;
}

static bool add_members(Packing *packing, Store *store, Piece *piece, Error *error) {
  IdRange held = {0};
  uint64_t packed = 0;
  for (size_t i = 0; i < piece->ranges.count; i++) {
    IdRange range = piece->ranges.items[i];
    for (GraphId id = range.first, end = range.first + range.count; id < end;) {
      if (id - held.first >= held.count) {
        if (packing->bytes.size >= SHARD_BYTES && piece->state == PIECE_WAITING) {
          piece_split(piece, packed);
          return true;
        }
        if (!add_block(packing, store, id, &held, error)) return false;
      }
      GraphId next = held.first + held.count < end ? held.first + held.count : end;
      packed += next - id;
      id = next;
    }
  }
  return true;
}

static int compare_blocks(const void *left, const void *right) {
  GraphId a = ((const Block *)left)->first, b = ((const Block *)right)->first;
  return (a > b) - (a < b);
}

static Slice stage_for(const PassPlan *plan, SchemaId schema) {
  for (size_t i = 1; i < plan->stage_count; i++)
    if (plan->stages[i].schema == schema) return plan->stages[i].bytes;
  return plan->stages[0].bytes;
}

bool pack_shard(Packing *packing, Store *store, Piece *piece, Shard *shard, Error *error) {
  if (packing->bytes.capacity > 4 * SHARD_BYTES) packing_free(packing);
  packing->blocks.count = packing->bases.count = packing->bytes.size = 0;
  id_map_free(&packing->seen);
  // A worker is likely to have had an earlier part of this member.
  bool by_name = piece->large && piece->resume.size && !piece->with_bases;
  if (!by_name && !add_members(packing, store, piece, error)) return false;
  piece->large = by_name;
  for (size_t i = 0; i < packing->blocks.count; i++)
    piece->large |= packing->blocks.items[i].bytes.size >= LARGE_BLOCK_BYTES;
  while (piece->with_bases && packing->bases.count)
    if (!add_block(packing, store, packing->bases.items[--packing->bases.count], &(IdRange){0}, error)) return false;

  const uint8_t *bytes = packing->bytes.data;
  for (size_t i = 0; i < packing->blocks.count; bytes += packing->blocks.items[i++].bytes.size)
    packing->blocks.items[i].bytes.data = bytes;
  if (packing->blocks.count > 1) qsort(packing->blocks.items, packing->blocks.count, sizeof(Block), compare_blocks);
  shard->stage = stage_for(&piece->lineup->plan, piece->schema);
  shard->range_count = piece->ranges.count;
  shard->ranges = piece->ranges.items;
  shard->block_count = packing->blocks.count;
  shard->blocks = packing->blocks.items;
  if (piece->lineup->plan.milestones) shard->milestones = piece->lineup->plan.milestones + piece->place;
  const uint64_t *maker = id_map_find(&piece->lineup->share->makers, piece->ranges.items[0].first);
  shard->follows = maker ? *maker : 0;
  shard->until = piece->until;
  shard->resume = buffer_slice(&piece->resume);
  return true;
}
