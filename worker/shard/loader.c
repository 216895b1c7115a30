#include "worker/shard/loader.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
  BERTHS = 16,
  HUGE_GRAPH_ITEMS = 1 << 14,
  SHRINKINGS_UNINDEXED = 16, // checking so many against every edge costs about as much as an index
  HUGE_GRAPHS_KEPT = 2,      // between shards
  UNPACKED_BYTES_KEPT = 256 << 10,
};

void loader_free(Loader *loader) {
  for (size_t i = 0; i < loader->berths.count; i++) {
    host_free(&loader->berths.items[i]->host);
    block_reader_destroy(loader->berths.items[i]->reader);
    buffer_free(&loader->berths.items[i]->unpacked);
    free(loader->berths.items[i]);
  }
  free(loader->berths.items);
  free(loader->route.items);
  packer_free(&loader->packer);
  patch_free(&loader->patch);
}

void loader_begin(Loader *loader, const Shard *shard) {
  loader->shard = shard;
  loader->berth = NULL;
  loader->missed = false;
  loader->shard_start = ++loader->clock;
  if (!loader->nameless || !shard->follows || shard->follows != loader->maker || !shard->range_count) return;
  loader->nameless->id = shard->ranges[0].first;
  loader->nameless = NULL;
}

static bool is_huge(const Berth *berth) {
  return berth->host.graph.node_capacity + berth->host.graph.edge_capacity >= HUGE_GRAPH_ITEMS;
}

static void vacate(Loader *loader, Berth *berth) {
  berth->id = berth->block_end = 0;
  if (loader->nameless == berth) loader->nameless = NULL;
  if (loader->certified == berth) loader->certified = NULL;
}

void loader_forget_member(Loader *loader, bool held) {
  vacate(loader, loader->berth);
  if (held) {
    loader->nameless = loader->berth;
    loader->maker = loader->shard->ticket;
  }
  loader->berth = NULL;
}

void loader_forget_from(Loader *loader, GraphId first) {
  for (size_t i = 0; i < loader->berths.count; i++)
    if (loader->berths.items[i]->id >= first) vacate(loader, loader->berths.items[i]);
}

void loader_end(Loader *loader) {
  for (size_t i = 0; i < loader->berths.count; i++) {
    Berth *berth = loader->berths.items[i];
    berth->block_end = 0;
    if (berth->unpacked.capacity > UNPACKED_BYTES_KEPT) buffer_free(&berth->unpacked);
    if (!is_huge(berth) || berth->pins) continue;
    size_t newer = 0;
    for (size_t k = 0; k < loader->berths.count; k++)
      newer += is_huge(loader->berths.items[k]) && loader->berths.items[k]->last_used > berth->last_used;
    if (newer < HUGE_GRAPHS_KEPT) continue;
    vacate(loader, berth);
    host_free(&berth->host);
  }
  if (loader->patch.nodes.capacity + loader->patch.edges.capacity >= HUGE_GRAPH_ITEMS) patch_free(&loader->patch);
  loader->shard = NULL;
}

size_t loader_most_items(const Loader *loader) {
  size_t most = 0;
  for (size_t i = 0; i < loader->berths.count; i++) {
    size_t items = graph_items(&loader->berths.items[i]->host.graph);
    if (items > most) most = items;
  }
  return most;
}

// The shard's block that holds the graph, or NULL.
static const Block *find_block(const Shard *shard, GraphId id, BlockHeader *header) {
  size_t low = 0, high = shard->block_count;
  while (low < high) {
    size_t middle = low + (high - low) / 2;
    if (shard->blocks[middle].first <= id)
      low = middle + 1;
    else
      high = middle;
  }
  if (low == 0) return NULL;
  const Block *block = &shard->blocks[low - 1];
  bool sound =
      packed_header(*block, header) && header->base < block->first && block->first <= UINT64_MAX - header->count;
  return sound && id - block->first < header->count ? block : NULL;
}

static bool malformed(Loader *loader, GraphId id) {
  return runtime_fail(loader->runtime, STATUS_INVALID, (Position){0},
                      "malformed shard: the block of graph %" PRIu64 " is damaged or absent", id);
}

// The berth whose graph is the latest in [first, last], or NULL.
static Berth *find_berth(const Loader *loader, GraphId first, GraphId last) {
  Berth *best = NULL;
  for (size_t i = 0; i < loader->berths.count; i++) {
    Berth *berth = loader->berths.items[i];
    if (berth->id >= first && berth->id <= last && (!best || berth->id > best->id)) best = berth;
  }
  return best;
}

uint64_t loader_base_cost(const Loader *loader, GraphId id) {
  BlockHeader header;
  const Block *block = find_block(loader->shard, id, &header);
  const Berth *berth = block ? NULL : find_berth(loader, id, id);
  if (berth) return berth->base_cost;
  if (!block || header.base_cost > UINT64_MAX / 2) return UINT64_MAX;
  return header.base ? header.base_cost + block->bytes.size : 0;
}

// Large graphs from earlier shards go last, since they may be the next one's base.
static uint64_t worth(const Loader *loader, const Berth *berth) {
  if (berth->id == 0 && berth != loader->nameless) return 0;
  bool waits = berth->last_used < loader->shard_start && graph_items(&berth->host.graph) >= LARGE_GRAPH_ITEMS;
  return berth->last_used + (waits ? BERTHS * BLOCK_MAX_GRAPHS : 0);
}

// A berth to overwrite, other than `spared`.
static Berth *spare_berth(Loader *loader, const Berth *spared) {
  Berth *least = NULL;
  for (size_t i = 0; i < loader->berths.count; i++) {
    Berth *berth = loader->berths.items[i];
    if (berth != spared && !berth->pins && (!least || worth(loader, berth) < worth(loader, least))) least = berth;
  }
  if (!least || (worth(loader, least) && loader->berths.count < BERTHS)) {
    least = memory_new(1, sizeof *least);
    least->host.kinds = loader->runtime->kinds;
    least->reader = block_reader_new();
    vector_push(&loader->berths, least);
  }
  vacate(loader, least);
  host_drop_index(&least->host);
  least->host.graph.node_count = least->host.graph.edge_count = 0;
  return least;
}

static Berth *copy_berth(Loader *loader, const Berth *from) {
  Berth *berth = spare_berth(loader, from);
  graph_copy(&berth->host.graph, &from->host.graph);
  berth->id = from->id;
  return berth;
}

// Applies the reader's next patch.
static inline bool step(Loader *loader, Berth *berth) {
  if (!block_reader_patch(berth->reader, &loader->patch) || !host_fits(&berth->host, &loader->patch)) return false;
  if (loader->certified == berth) certifier_follow(loader->certifier, &loader->patch);
  host_apply(&berth->host, &loader->patch);
  return true;
}

// What a berth has been through on its way to a graph.
typedef struct {
  size_t writes;
  size_t shrinkings; // patches that left fewer nodes
} Trip;

// A long way is quicker without an index. But only an index shows at the cost of the patch that one with fewer nodes
// leaves no edge without its end.
static void ready_for_step(Loader *loader, Berth *berth, const Trip *trip) {
  size_t items = graph_items(&berth->host.graph);
  if (trip->shrinkings > SHRINKINGS_UNINDEXED && items >= LARGE_GRAPH_ITEMS)
    host_index(&berth->host);
  else if (trip->writes > items / 2)
    host_drop_index(&berth->host);
  if (trip->writes > items / 2 && loader->certified == berth) loader->certified = NULL;
}

// Takes the berth to a graph of the block, from an earlier one in it or from what the block starts on.
static bool advance(Loader *loader, Berth *berth, const Block *block, GraphId id, Trip *trip) {
  GraphId next = berth->id < block->first ? block->first : berth->id + 1;
  if (next >= berth->block_end) {
    BlockHeader header;
    Slice plain;
    if (!block_unpack(&loader->packer, *block, &berth->unpacked, &plain) ||
        !block_reader_open(berth->reader, plain, loader->runtime->kinds, &header))
      return malformed(loader, id);
    berth->block_end = block->first + header.count;
    for (GraphId skipped = block->first; skipped < next; skipped++)
      if (!block_reader_patch(berth->reader, &loader->patch)) return malformed(loader, id);
  }
  for (; next <= id; next++) {
    if (runtime_stopped(loader->runtime)) return false;
    ready_for_step(loader, berth, trip);
    uint32_t nodes = berth->host.graph.node_count;
    if (!step(loader, berth)) return malformed(loader, id);
    trip->writes += patch_writes(&loader->patch) + 1;
    trip->shrinkings += berth->host.graph.node_count < nodes;
  }
  berth->id = id;
  return true;
}

// Lists the blocks from the graph's own back to the first that starts on nothing or on a graph in a berth, which is
// then *start. False if one is absent.
static bool find_route(Loader *loader, GraphId id, Berth **start) {
  loader->route.count = 0;
  for (*start = NULL; id && !*start;) {
    *start = find_berth(loader, id, id);
    if (*start) break;
    BlockHeader header;
    const Block *block = find_block(loader->shard, id, &header);
    if (!block) return false;
    vector_push(&loader->route, block);
    *start = find_berth(loader, block->first, id);
    id = header.base;
  }
  return true;
}

static Berth *travel(Loader *loader, GraphId id) {
  Berth *berth;
  if (!find_route(loader, id, &berth)) {
    loader->missed = loader->route.count > 0 || !loader->shard->block_count;
    if (!loader->missed) malformed(loader, id);
    return NULL;
  }
  if (berth && berth->id == id) {
    // An empty patch makes the certifier forget the successors that it has seen.
    const Graph *graph = &berth->host.graph;
    if (loader->certified == berth)
      certifier_follow(loader->certifier, &(Patch){.node_count = graph->node_count, .edge_count = graph->edge_count});
    return berth;
  }
  // A berth in the middle of a block is left there for the members that may follow.
  if (!berth)
    berth = spare_berth(loader, NULL);
  else if (berth->pins || (berth->id + 1 < berth->block_end && id >= berth->block_end))
    berth = copy_berth(loader, berth);
  Trip trip = {0};
  for (size_t i = loader->route.count; i-- > 0;) {
    BlockHeader header = {.base = id};
    if (i > 0) packed_header(*loader->route.items[i - 1], &header);
    if (advance(loader, berth, loader->route.items[i], header.base, &trip)) continue;
    vacate(loader, berth);
    return NULL;
  }
  return berth;
}

bool loader_load(Loader *loader, GraphId id) {
  Berth *berth = loader->berth;
  if (id == 0) return malformed(loader, id);
  loader->stepped = berth && id == berth->id + 1 && id < berth->block_end && !berth->pins;
  if (!loader->stepped) {
    uint64_t base_cost = loader_base_cost(loader, id);
    berth = loader->berth = travel(loader, id);
    if (!berth) return false;
    berth->base_cost = base_cost;
  } else if (step(loader, berth)) {
    berth->id = id;
  } else {
    vacate(loader, berth);
    return malformed(loader, id);
  }
  berth->last_used = ++loader->clock;
  return true;
}
