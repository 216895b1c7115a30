// block      = count base base_cost  calls  sized(lineage)  sized(bindings)  kinds  patch...
// calls      = count fixed64...
// lineage    = for each graph: zigzag(parent - previous parent), and unless the parent is 0, its call's place
// bindings   = for each graph that has a parent: count (item + 1)...
// kinds      = count sized(kind)...
// patch      = node_count edge_count  count (gap kind)...  count (gap source target kind)...
#include "proto/graph/block.h"

#include <assert.h>
#include <stdlib.h>

struct BlockWriter {
  BlockHeader header;
  const Kinds *kinds;
  GraphId previous_parent;
  VECTOR(CallId) calls;
  VECTOR(KindId) dictionary;
  VECTOR(uint32_t) places; // by KindId: its place in the dictionary plus one, or 0
  size_t dictionary_bytes;
  Buffer lineage, bindings, patches;
};

BlockWriter *block_writer_new(void) { return memory_new(1, sizeof(BlockWriter)); }

void block_writer_destroy(BlockWriter *writer) {
  if (!writer) return;
  free(writer->calls.items);
  free(writer->dictionary.items);
  free(writer->places.items);
  buffer_free(&writer->lineage);
  buffer_free(&writer->bindings);
  buffer_free(&writer->patches);
  free(writer);
}

void block_writer_start(BlockWriter *writer, const Kinds *kinds, GraphId base, uint64_t base_cost) {
  for (size_t i = 0; i < writer->dictionary.count; i++) writer->places.items[writer->dictionary.items[i]] = 0;
  writer->header = (BlockHeader){0, base, base_cost};
  writer->kinds = kinds;
  writer->previous_parent = 0;
  writer->calls.count = writer->dictionary.count = writer->dictionary_bytes = 0;
  writer->lineage.size = writer->bindings.size = writer->patches.size = 0;
}

static inline uint32_t kind_place(BlockWriter *writer, KindId kind) {
  uint32_t *place = &writer->places.items[kind];
  if (*place == 0) {
    vector_push(&writer->dictionary, kind);
    writer->dictionary_bytes += kinds_get(writer->kinds, kind)->encoded.size + 1;
    *place = (uint32_t)writer->dictionary.count;
  }
  return *place - 1;
}

enum { VARINT32_BYTES = 5 };

static void add_patch(BlockWriter *writer, const Patch *patch) {
  vector_reserve(&writer->places, writer->kinds->kinds.count);
  while (writer->places.count < writer->kinds->kinds.count) writer->places.items[writer->places.count++] = 0;

  uint8_t *out = buffer_room(&writer->patches, VARINT32_BYTES * (4 + 2 * patch->nodes.count + 4 * patch->edges.count));
  out = varint_write(varint_write(out, patch->node_count), patch->edge_count);
  out = varint_write(out, patch->nodes.count);
  for (uint32_t i = 0, next = 0; i < patch->nodes.count; i++) {
    NodeWrite write = patch->nodes.items[i];
    out = varint_write(varint_write(out, write.index - next), kind_place(writer, write.kind));
    next = write.index + 1;
  }
  out = varint_write(out, patch->edges.count);
  for (uint32_t i = 0, next = 0; i < patch->edges.count; i++) {
    EdgeWrite write = patch->edges.items[i];
    out = varint_write(varint_write(out, write.index - next), write.edge.source);
    out = varint_write(varint_write(out, write.edge.target), kind_place(writer, write.edge.kind));
    next = write.index + 1;
  }
  writer->patches.size = (size_t)(out - writer->patches.data);
}

static void add_derivation(BlockWriter *writer, const Derivation *derivation) {
  buffer_varint(&writer->lineage, zigzag((int64_t)(derivation->parent - writer->previous_parent)));
  writer->previous_parent = derivation->parent;
  if (derivation->parent == 0) return;
  size_t place = 0;
  while (place < writer->calls.count && writer->calls.items[place] != derivation->call) place++;
  if (place == writer->calls.count) vector_push(&writer->calls, derivation->call);
  buffer_varint(&writer->lineage, place);

  uint8_t *out = buffer_room(&writer->bindings, VARINT32_BYTES * ((size_t)derivation->binding_count + 1));
  out = varint_write(out, derivation->binding_count);
  for (uint32_t i = 0; i < derivation->binding_count; i++) out = varint_write(out, derivation->bindings[i] + 1U);
  writer->bindings.size = (size_t)(out - writer->bindings.data);
}

void block_writer_add(BlockWriter *writer, const Patch *patch, const Derivation *derivation) {
  assert(writer->header.count < BLOCK_MAX_GRAPHS);
  writer->header.count++;
  add_patch(writer, patch);
  add_derivation(writer, derivation);
}

size_t block_writer_size(const BlockWriter *writer) {
  return writer->calls.count * sizeof(CallId) + writer->dictionary_bytes + writer->lineage.size +
         writer->bindings.size + writer->patches.size;
}

void block_write_header(Buffer *out, BlockHeader header) {
  buffer_varint(out, header.count);
  buffer_varint(out, header.base);
  buffer_varint(out, header.base_cost);
}

void block_writer_finish(BlockWriter *writer, Buffer *out) {
  assert(writer->header.count > 0);
  block_write_header(out, writer->header);
  buffer_varint(out, writer->calls.count);
  buffer_append(out, writer->calls.items, writer->calls.count * sizeof(CallId));
  buffer_sized(out, buffer_slice(&writer->lineage));
  buffer_sized(out, buffer_slice(&writer->bindings));
  buffer_varint(out, writer->dictionary.count);
  for (size_t i = 0; i < writer->dictionary.count; i++)
    buffer_sized(out, kinds_get(writer->kinds, writer->dictionary.items[i])->encoded);
  buffer_append(out, writer->patches.data, writer->patches.size);
}

void block_of_graph(Buffer *out, const Graph *graph, const Kinds *kinds) {
  Patch patch = {0};
  patch_between(&patch, &(Graph){0}, graph);
  BlockWriter *writer = block_writer_new();
  block_writer_start(writer, kinds, 0, 0);
  block_writer_add(writer, &patch, &(Derivation){0});
  block_writer_finish(writer, out);
  block_writer_destroy(writer);
  patch_free(&patch);
}
