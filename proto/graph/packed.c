// packed = block | 0 compressed floor first  count base base_cost  (body | zstd(body))
// body   = what follows base_cost in a plain block
#include "proto/graph/packed.h"

#include <zstd.h>

enum {
  // Level 1 takes a third of a search's blocks, and higher levels gain a few percent.
  COMPRESSION_LEVEL = 1,
  LEAST_COMPRESSED_BYTES = 512,
  MOST_COMPRESSED_BYTES = 256 << 20,
  SCRATCH_BYTES_KEPT = 4 << 20,
};

typedef struct {
  bool compressed;
  Provisional provisional;
  BlockHeader header; // with the base as it is written
  Slice body;
} Parts;

void packer_free(Packer *packer) {
  ZSTD_freeCCtx(packer->compressor);
  ZSTD_freeDCtx(packer->decompressor);
  buffer_free(&packer->body);
  buffer_free(&packer->lineage);
  *packer = (Packer){0};
}

static bool is_plain(Slice bytes) { return bytes.size && bytes.data[0]; }

static bool take_apart(Slice bytes, Parts *parts) {
  Cursor in = cursor_over(bytes);
  *parts = (Parts){0};
  if (!is_plain(bytes)) {
    cursor_take(&in, 1);
    parts->compressed = cursor_below(&in, 2);
    parts->provisional.floor = cursor_varint(&in);
    parts->provisional.first = cursor_varint(&in);
  }
  if (!block_read_header(&in, &parts->header)) return false;
  parts->body = cursor_take(&in, cursor_left(&in));
  return true;
}

static void tidy(Packer *packer) {
  if (packer->body.capacity > SCRATCH_BYTES_KEPT) buffer_free(&packer->body);
}

// Gives the body itself if nothing is gained.
static Slice compressed(Packer *packer, Slice body) {
  if (body.size < LEAST_COMPRESSED_BYTES || body.size > MOST_COMPRESSED_BYTES) return body;
  if (!packer->compressor && !(packer->compressor = ZSTD_createCCtx())) memory_exhausted();
  uint8_t *room = buffer_room(&packer->body, body.size);
  size_t size = ZSTD_compressCCtx(packer->compressor, room, body.size - 1, body.data, body.size, COMPRESSION_LEVEL);
  return ZSTD_isError(size) ? body : (Slice){room, size};
}

void block_pack(Packer *packer, Slice plain, Provisional provisional, bool compress, Buffer *out) {
  Parts parts;
  take_apart(plain, &parts);
  Slice body = compress ? compressed(packer, parts.body) : parts.body;
  if (provisional.floor || body.size < parts.body.size) {
    buffer_byte(out, 0);
    buffer_varint(out, body.size < parts.body.size);
    buffer_varint(out, provisional.floor);
    buffer_varint(out, provisional.first);
  }
  block_write_header(out, parts.header);
  buffer_append(out, body.data, body.size);
  tidy(packer);
}

static GraphId final_id(Provisional provisional, GraphId first, GraphId id) {
  return provisional.floor && id >= provisional.floor ? id - provisional.first + first : id;
}

bool packed_header(Block packed, BlockHeader *header) {
  Parts parts;
  bool sound = take_apart(packed.bytes, &parts);
  *header = parts.header;
  header->base = final_id(parts.provisional, packed.first, header->base);
  return sound;
}

static bool decompress(Packer *packer, Slice body, Buffer *out) {
  unsigned long long size = ZSTD_getFrameContentSize(body.data, body.size);
  if (size > MOST_COMPRESSED_BYTES) return false;
  if (!packer->decompressor && !(packer->decompressor = ZSTD_createDCtx())) memory_exhausted();
  if (ZSTD_decompressDCtx(packer->decompressor, buffer_room(out, size), size, body.data, body.size) != size)
    return false;
  out->size += size;
  return true;
}

// Appends the body with the final ids of its parents.
static bool settle_lineage(Packer *packer, const Parts *parts, GraphId first, Slice body, Buffer *out) {
  Cursor in = cursor_over(body);
  cursor_take(&in, cursor_count(&in) * sizeof(CallId));
  buffer_append(out, body.data, body.size - cursor_left(&in));
  Cursor lineage = cursor_over(cursor_sized(&in));
  packer->lineage.size = 0;
  GraphId written = 0, previous = 0;
  for (uint32_t i = 0; i < parts->header.count; i++) {
    written += (uint64_t)unzigzag(cursor_varint(&lineage));
    GraphId parent = final_id(parts->provisional, first, written);
    buffer_varint(&packer->lineage, zigzag((int64_t)(parent - previous)));
    if (written) buffer_varint(&packer->lineage, cursor_varint(&lineage));
    previous = parent;
  }
  buffer_sized(out, buffer_slice(&packer->lineage));
  buffer_append(out, in.at, cursor_left(&in));
  return !in.failed && cursor_finished(&lineage);
}

bool block_unpack(Packer *packer, Block packed, Buffer *room, Slice *plain) {
  *plain = packed.bytes;
  if (is_plain(packed.bytes)) return true;
  Parts parts;
  if (!take_apart(packed.bytes, &parts)) return false;
  BlockHeader header = parts.header;
  header.base = final_id(parts.provisional, packed.first, header.base);
  room->size = 0;
  block_write_header(room, header);
  bool sound;
  if (!parts.compressed) {
    sound = settle_lineage(packer, &parts, packed.first, parts.body, room);
  } else if (!parts.provisional.floor) {
    sound = decompress(packer, parts.body, room);
  } else {
    sound = decompress(packer, parts.body, &packer->body) &&
            settle_lineage(packer, &parts, packed.first, buffer_slice(&packer->body), room);
    packer->body.size = 0;
    tidy(packer);
  }
  *plain = buffer_slice(room);
  return sound;
}
