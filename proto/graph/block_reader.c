// Reads what block_writer.c writes.
#include "proto/graph/block.h"

#include "proto/base/limits.h"

#include <inttypes.h>
#include <stdlib.h>

// The parent and the call of each graph in turn.
typedef struct {
  Slice calls;
  Cursor in;
  GraphId parent;
} Lineage;

struct BlockReader {
  Lineage lineage;
  Cursor bindings, patches;
  VECTOR(KindId) dictionary;
  VECTOR(uint32_t) bound;
  Patch patch;
};

bool block_read_header(Cursor *in, BlockHeader *header) {
  header->count = cursor_below(in, BLOCK_MAX_GRAPHS + 1);
  header->base = cursor_varint(in);
  header->base_cost = cursor_varint(in);
  return !in->failed && header->count > 0;
}

static Lineage read_lineage(Cursor *in) {
  Lineage lineage = {.calls = cursor_take(in, cursor_count(in) * sizeof(CallId))};
  lineage.in = cursor_over(cursor_sized(in));
  return lineage;
}

static bool next_in_lineage(Lineage *lineage, GraphId *parent, CallId *call) {
  *parent = lineage->parent += (uint64_t)unzigzag(cursor_varint(&lineage->in));
  *call = 0;
  if (*parent == 0) return !lineage->in.failed;
  size_t place = cursor_below(&lineage->in, lineage->calls.size / sizeof *call);
  if (lineage->in.failed) return false;
  memcpy(call, lineage->calls.data + place * sizeof *call, sizeof *call);
  return true;
}

bool block_header(Slice block, BlockHeader *header) {
  Cursor in = cursor_over(block);
  return block_read_header(&in, header);
}

bool block_parents(Slice block, GraphId parents[BLOCK_MAX_GRAPHS], CallId calls[BLOCK_MAX_GRAPHS]) {
  Cursor in = cursor_over(block);
  BlockHeader header;
  if (!block_read_header(&in, &header)) return false;
  Lineage lineage = read_lineage(&in);
  CallId unwanted;
  for (uint32_t i = 0; i < header.count; i++)
    if (!next_in_lineage(&lineage, &parents[i], calls ? &calls[i] : &unwanted)) return false;
  return cursor_finished(&lineage.in);
}

BlockReader *block_reader_new(void) { return memory_new(1, sizeof(BlockReader)); }

void block_reader_destroy(BlockReader *reader) {
  if (!reader) return;
  free(reader->dictionary.items);
  free(reader->bound.items);
  patch_free(&reader->patch);
  free(reader);
}

bool block_reader_open(BlockReader *reader, Slice block, Kinds *kinds, BlockHeader *header) {
  Cursor *in = &reader->patches;
  *in = cursor_over(block);
  reader->dictionary.count = 0;
  if (!block_read_header(in, header)) return cursor_fail(in);
  reader->lineage = read_lineage(in);
  reader->bindings = cursor_over(cursor_sized(in));
  for (uint32_t left = cursor_count(in); left; left--) {
    KindId kind;
    if (!kinds_decode(kinds, cursor_sized(in), &kind)) return cursor_fail(in);
    vector_push(&reader->dictionary, kind);
  }
  return !in->failed;
}

static inline KindId read_kind(const BlockReader *reader, Cursor *in) {
  uint32_t place = cursor_below(in, reader->dictionary.count);
  return in->failed ? 0 : reader->dictionary.items[place];
}

// In a small graph each of an edge write's four numbers is one byte. False, having read nothing, if they are not.
static inline bool read_short_write(const BlockReader *reader, Cursor *in, uint32_t next, const Patch *patch,
                                    EdgeWrite *write) {
  uint32_t bytes;
  if (cursor_left(in) < sizeof bytes) return false;
  memcpy(&bytes, in->at, sizeof bytes);
  uint32_t index = next + (bytes & 0xff), source = bytes >> 8 & 0xff, target = bytes >> 16 & 0xff, place = bytes >> 24;
  if ((bytes & 0x80808080U) || index >= patch->edge_count || source >= patch->node_count ||
      target >= patch->node_count || place >= reader->dictionary.count)
    return false;
  *write = (EdgeWrite){index, {source, target, reader->dictionary.items[place]}};
  in->at += sizeof bytes;
  return true;
}

bool block_reader_patch(BlockReader *reader, Patch *patch) {
  Cursor in = reader->patches;
  uint32_t nodes = patch->node_count = cursor_below(&in, LIMIT_GRAPH_ITEMS + 1);
  uint32_t edges = patch->edge_count = cursor_below(&in, LIMIT_GRAPH_ITEMS + 1);

  uint32_t count = cursor_count(&in);
  vector_reserve(&patch->nodes, count);
  patch->nodes.count = 0;
  for (uint32_t next = 0; count && !in.failed; count--, next++) {
    next += cursor_below(&in, nodes - next);
    patch->nodes.items[patch->nodes.count++] = (NodeWrite){next, read_kind(reader, &in)};
  }

  count = cursor_count(&in);
  vector_reserve(&patch->edges, count);
  patch->edges.count = 0;
  for (uint32_t next = 0; count && !in.failed; count--, next++) {
    EdgeWrite *write = &patch->edges.items[patch->edges.count++];
    if (!read_short_write(reader, &in, next, patch, write)) {
      write->index = next + cursor_below(&in, edges - next);
      write->edge.source = cursor_below(&in, nodes);
      write->edge.target = cursor_below(&in, nodes);
      write->edge.kind = read_kind(reader, &in);
    }
    next = write->index;
  }
  reader->patches = in;
  return !in.failed;
}

bool block_reader_advance(BlockReader *reader, Graph *graph) {
  if (!block_reader_patch(reader, &reader->patch) || !patch_fits(&reader->patch, graph)) return false;
  patch_apply(&reader->patch, graph);
  return true;
}

bool block_reader_derivation(BlockReader *reader, Derivation *derivation) {
  *derivation = (Derivation){0};
  if (!next_in_lineage(&reader->lineage, &derivation->parent, &derivation->call)) return false;
  if (derivation->parent == 0) return true;
  uint32_t count = cursor_count(&reader->bindings);
  vector_reserve(&reader->bound, count);
  for (uint32_t i = 0; i < count; i++) reader->bound.items[i] = cursor_below(&reader->bindings, UINT32_MAX) - 1U;
  derivation->binding_count = count;
  derivation->bindings = reader->bound.items;
  return !reader->bindings.failed;
}

bool block_damaged(GraphId id, Error *error) {
  return FAIL(error, STATUS_UNAVAILABLE, "the block that holds graph %" PRIu64 " is damaged", id);
}

// A graph on the way from a full copy to the one that is wanted, and where its block lies among the copied bytes.
typedef struct {
  GraphId id, first;
  size_t start, size;
} Waypoint;
typedef VECTOR(Waypoint) Way;

// Copies the blocks, so that none is fetched twice.
static bool find_way(BlockSource source, GraphId id, Way *way, Buffer *bytes, Error *error) {
  do {
    Block block;
    BlockHeader header;
    if (!source.find(source.context, id, &block, error)) return false;
    if (!block_header(block.bytes, &header) || id - block.first >= header.count || header.base >= block.first)
      return block_damaged(id, error);
    vector_push(way, (Waypoint){id, block.first, bytes->size, block.bytes.size});
    buffer_append(bytes, block.bytes.data, block.bytes.size);
    id = header.base;
  } while (id);
  return true;
}

bool block_load_graph(BlockSource source, GraphId id, Kinds *kinds, Graph *graph, Error *error) {
  Way way = {0};
  Buffer bytes = {0};
  BlockReader *reader = block_reader_new();
  graph->node_count = graph->edge_count = 0;
  bool ok = find_way(source, id, &way, &bytes, error);
  while (ok && way.count) {
    Waypoint point = way.items[--way.count];
    BlockHeader header;
    ok = block_reader_open(reader, (Slice){bytes.data + point.start, point.size}, kinds, &header);
    for (GraphId at = point.first; ok && at <= point.id; at++) ok = block_reader_advance(reader, graph);
    if (!ok) block_damaged(point.id, error);
  }
  block_reader_destroy(reader);
  buffer_free(&bytes);
  free(way.items);
  return ok;
}
