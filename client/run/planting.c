#include "client/run/planting.h"

#include "client/files/graph_file.h"
#include "coordinator/lang/survey.h"
#include "proto/base/limits.h"
#include "proto/base/system.h"
#include "proto/graph/block.h"

#include <stdlib.h>

enum { FULL_BLOCK_BYTES = 1 << 18 };

typedef struct {
  const char *path;
  Kinds *kinds;
  BlockWriter *writer;
  uint32_t count; // of graphs in the open block
  Graph previous;
  Patch patch;
  Buffer block, *blocks;
} Packer;

static void close_block(Packer *packer) {
  if (!packer->count) return;
  packer->block.size = packer->count = packer->previous.node_count = packer->previous.edge_count = 0;
  block_writer_finish(packer->writer, &packer->block);
  buffer_sized(packer->blocks, buffer_slice(&packer->block));
}

static bool pack(void *context, const Graph *graph, Error *error) {
  Packer *packer = context;
  if (!packer->count++) block_writer_start(packer->writer, packer->kinds, 0, 0);
  patch_between(&packer->patch, &packer->previous, graph);
  block_writer_add(packer->writer, &packer->patch, &(Derivation){0});
  if (packer->count == BLOCK_MAX_GRAPHS || block_writer_size(packer->writer) > FULL_BLOCK_BYTES)
    close_block(packer);
  else
    graph_copy(&packer->previous, graph);
  return packer->blocks->size <= LIMIT_MESSAGE_BYTES ||
         FAIL(error, STATUS_INVALID, "the graphs of %s take more than the limit of %s", packer->path,
              size_text(LIMIT_MESSAGE_BYTES).text);
}

static ReadOptions options_of(const json_t *json, Arena *arena) {
  const json_t *lists = json_object_get(json, "nodes");
  const char **paths = arena_new(arena, json_array_size(lists) + 1, sizeof *paths);
  for (size_t i = 0; i < json_array_size(lists); i++) paths[i] = json_string_value(json_array_get(lists, i));
  return (ReadOptions){.ids = json_string_value(json_object_get(json, "ids")),
                       .undirected = json_is_true(json_object_get(json, "undirected")),
                       .node_lists = lists ? paths : NULL,
                       .node_list_count = json_array_size(lists)};
}

bool planting_read(const char *request, Buffer *blocks, Buffer *notes, Error *error) {
  Arena arena = {0};
  const char *gap = strrchr(request, *PLANT_OPTIONS_GAP);
  json_t *options = gap ? json_loads(gap + 1, 0, NULL) : NULL;
  Packer packer = {options ? arena_text(&arena, request, (size_t)(gap - request)) : request, kinds_new(),
                   block_writer_new(), .blocks = blocks};
  bool read =
      graph_file_read(packer.path, options_of(options, &arena), packer.kinds, (GraphSink){pack, &packer}, notes, error);
  if (read) close_block(&packer);
  block_writer_destroy(packer.writer);
  kinds_destroy(packer.kinds);
  graph_free(&packer.previous);
  patch_free(&packer.patch);
  buffer_free(&packer.block);
  json_decref(options);
  arena_free(&arena);
  return read;
}
