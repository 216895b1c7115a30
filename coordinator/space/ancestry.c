#include "coordinator/space/ancestry.h"

#include <stdlib.h>

// One block's derivations. Neighbours have their ancestors in the same blocks, so one is kept for each generation.
typedef struct Generation {
  GraphId first, count;
  GraphId parents[BLOCK_MAX_GRAPHS];
  CallId calls[BLOCK_MAX_GRAPHS];
} Generation;

enum { GENERATIONS = 8 };

static bool read_generation(Store *store, Generation *generation, GraphId graph, Error *error) {
  Block block;
  BlockHeader header;
  generation->count = 0;
  if (!store_find_block(store, graph, &block, error)) return false;
  if (!block_header(block.bytes, &header) || !block_parents(block.bytes, generation->parents, generation->calls))
    return block_damaged(graph, error);
  generation->first = block.first;
  generation->count = header.count;
  return true;
}

bool ancestry_label(Ancestry *ancestry, GraphId ancestor, GraphId graph, Slice *label, bool *related, Error *error) {
  if (!ancestry->generations) ancestry->generations = memory_new(GENERATIONS, sizeof(Generation));
  ancestry->calls.count = 0;
  for (Generation *known = ancestry->generations; graph > ancestor;) {
    if (graph - known->first >= known->count) known = &ancestry->generations[ancestry->calls.count % GENERATIONS];
    if (graph - known->first >= known->count && !read_generation(ancestry->store, known, graph, error)) return false;
    GraphId parent = known->parents[graph - known->first];
    if (parent >= graph) return block_damaged(graph, error);
    if (parent) vector_push(&ancestry->calls, known->calls[graph - known->first]);
    graph = parent;
  }
  CallId *calls = ancestry->calls.items;
  for (size_t i = 0, j = ancestry->calls.count; i + 1 < j; i++, j--) {
    CallId later = calls[i];
    calls[i] = calls[j - 1];
    calls[j - 1] = later;
  }
  *label = (Slice){(const uint8_t *)calls, ancestry->calls.count * sizeof *calls};
  *related = graph == ancestor;
  return true;
}

void ancestry_free(Ancestry *ancestry) {
  free(ancestry->generations);
  free(ancestry->calls.items);
}
