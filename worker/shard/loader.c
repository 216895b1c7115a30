#include "worker/shard/loader.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
  SEATS = 16,
  HUGE_GRAPH_ITEMS = 1 << 14,
  SHRINKINGS_UNINDEXED = 16, // checking so many against every edge costs about as much as an index
  HUGE_GRAPHS_KEPT = 2,      // between shards
  UNPACKED_BYTES_KEPT = 256 << 10,
};

void loader_free(Loader *loader) {
  for (size_t i = 0; i < loader->seats.count; i++) {
    host_free(&loader->seats.items[i]->host);
    block_reader_destroy(loader->seats.items[i]->reader);
    buffer_free(&loader->seats.items[i]->unpacked);
    free(loader->seats.items[i]);
  }
  free(loader->seats.items);
  free(loader->route.items);
  packer_free(&loader->packer);
  patch_free(&loader->patch);
}

void loader_begin(Loader *loader, const Shard *shard) {
  loader->shard = shard;
  loader->seat = NULL;
  loader->missed = false;
  loader->shard_start = ++loader->clock;
}

static bool is_huge(const Seat *seat) {
  return seat->host.graph.node_capacity + seat->host.graph.edge_capacity >= HUGE_GRAPH_ITEMS;
}

static void vacate(Loader *loader, Seat *seat) {
  seat->id = seat->block_end = 0;
  if (loader->certified == seat) loader->certified = NULL;
}

void loader_forget_member(Loader *loader) {
  vacate(loader, loader->seat);
  loader->seat = NULL;
}

void loader_end(Loader *loader) {
  for (size_t i = 0; i < loader->seats.count; i++) {
    Seat *seat = loader->seats.items[i];
    seat->block_end = 0;
    if (seat->unpacked.capacity > UNPACKED_BYTES_KEPT) buffer_free(&seat->unpacked);
    if (!is_huge(seat) || seat->pins) continue;
    size_t newer = 0;
    for (size_t k = 0; k < loader->seats.count; k++)
      newer += is_huge(loader->seats.items[k]) && loader->seats.items[k]->last_used > seat->last_used;
    if (newer < HUGE_GRAPHS_KEPT) continue;
    vacate(loader, seat);
    host_free(&seat->host);
  }
  if (loader->patch.nodes.capacity + loader->patch.edges.capacity >= HUGE_GRAPH_ITEMS) patch_free(&loader->patch);
  loader->shard = NULL;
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

// The seat whose graph is the latest in [first, last], or NULL.
static Seat *find_seat(const Loader *loader, GraphId first, GraphId last) {
  Seat *best = NULL;
  for (size_t i = 0; i < loader->seats.count; i++) {
    Seat *seat = loader->seats.items[i];
    if (seat->id >= first && seat->id <= last && (!best || seat->id > best->id)) best = seat;
  }
  return best;
}

uint64_t loader_base_cost(const Loader *loader, GraphId id) {
  BlockHeader header;
  const Block *block = find_block(loader->shard, id, &header);
  const Seat *seat = block ? NULL : find_seat(loader, id, id);
  if (seat) return seat->base_cost;
  if (!block || header.base_cost > UINT64_MAX / 2) return UINT64_MAX;
  return header.base ? header.base_cost + block->bytes.size : 0;
}

// Large graphs from earlier shards go last, since they may be the next one's base.
static uint64_t worth(const Loader *loader, const Seat *seat) {
  if (seat->id == 0) return 0;
  bool waits = seat->last_used < loader->shard_start && graph_items(&seat->host.graph) >= LARGE_GRAPH_ITEMS;
  return seat->last_used + (waits ? SEATS * BLOCK_MAX_GRAPHS : 0);
}

// A seat to overwrite, other than `spared`.
static Seat *spare_seat(Loader *loader, const Seat *spared) {
  Seat *least = NULL;
  for (size_t i = 0; i < loader->seats.count; i++) {
    Seat *seat = loader->seats.items[i];
    if (seat != spared && !seat->pins && (!least || worth(loader, seat) < worth(loader, least))) least = seat;
  }
  if (!least || (least->id && loader->seats.count < SEATS)) {
    least = memory_new(1, sizeof *least);
    least->host.kinds = loader->runtime->kinds;
    least->reader = block_reader_new();
    vector_push(&loader->seats, least);
  }
  vacate(loader, least);
  host_drop_index(&least->host);
  least->host.graph.node_count = least->host.graph.edge_count = 0;
  return least;
}

static Seat *copy_seat(Loader *loader, const Seat *from) {
  Seat *seat = spare_seat(loader, from);
  graph_copy(&seat->host.graph, &from->host.graph);
  seat->id = from->id;
  return seat;
}

// Applies the reader's next patch.
static inline bool step(Loader *loader, Seat *seat) {
  if (!block_reader_patch(seat->reader, &loader->patch) || !host_fits(&seat->host, &loader->patch)) return false;
  if (loader->certified == seat) certifier_follow(loader->certifier, &loader->patch);
  host_apply(&seat->host, &loader->patch);
  return true;
}

// What a seat has been through on its way to a graph.
typedef struct {
  size_t writes;
  size_t shrinkings; // patches that left fewer nodes
} Trip;

// A long way is quicker without an index. But only an index shows at the cost of the patch that one with fewer nodes
// leaves no edge without its end.
static void ready_for_step(Loader *loader, Seat *seat, const Trip *trip) {
  size_t items = graph_items(&seat->host.graph);
  if (trip->shrinkings > SHRINKINGS_UNINDEXED && items >= LARGE_GRAPH_ITEMS)
    host_index(&seat->host);
  else if (trip->writes > items / 2)
    host_drop_index(&seat->host);
  if (trip->writes > items / 2 && loader->certified == seat) loader->certified = NULL;
}

// Takes the seat to a graph of the block, from an earlier one in it or from what the block starts on.
static bool advance(Loader *loader, Seat *seat, const Block *block, GraphId id, Trip *trip) {
  GraphId next = seat->id < block->first ? block->first : seat->id + 1;
  if (next >= seat->block_end) {
    BlockHeader header;
    Slice plain;
    if (!block_unpack(&loader->packer, *block, &seat->unpacked, &plain) ||
        !block_reader_open(seat->reader, plain, loader->runtime->kinds, &header))
      return malformed(loader, id);
    seat->block_end = block->first + header.count;
    for (GraphId skipped = block->first; skipped < next; skipped++)
      if (!block_reader_patch(seat->reader, &loader->patch)) return malformed(loader, id);
  }
  for (; next <= id; next++) {
    if (runtime_stopped(loader->runtime)) return false;
    ready_for_step(loader, seat, trip);
    uint32_t nodes = seat->host.graph.node_count;
    if (!step(loader, seat)) return malformed(loader, id);
    trip->writes += patch_writes(&loader->patch) + 1;
    trip->shrinkings += seat->host.graph.node_count < nodes;
  }
  seat->id = id;
  return true;
}

// Lists the blocks from the graph's own back to the first that starts on nothing or on a graph in a seat, which is then
// *start. False if one is absent.
static bool find_route(Loader *loader, GraphId id, Seat **start) {
  loader->route.count = 0;
  for (*start = NULL; id && !*start;) {
    *start = find_seat(loader, id, id);
    if (*start) break;
    BlockHeader header;
    const Block *block = find_block(loader->shard, id, &header);
    if (!block) return false;
    vector_push(&loader->route, block);
    *start = find_seat(loader, block->first, id);
    id = header.base;
  }
  return true;
}

static Seat *travel(Loader *loader, GraphId id) {
  Seat *seat;
  if (!find_route(loader, id, &seat)) {
    loader->missed = loader->route.count > 0 || !loader->shard->block_count;
    if (!loader->missed) malformed(loader, id);
    return NULL;
  }
  if (seat && seat->id == id) {
    // An empty patch makes the certifier forget the successors that it has seen.
    const Graph *graph = &seat->host.graph;
    if (loader->certified == seat)
      certifier_follow(loader->certifier, &(Patch){.node_count = graph->node_count, .edge_count = graph->edge_count});
    return seat;
  }
  // A seat in the middle of a block is left there for the members that may follow.
  if (!seat)
    seat = spare_seat(loader, NULL);
  else if (seat->pins || (seat->id + 1 < seat->block_end && id >= seat->block_end))
    seat = copy_seat(loader, seat);
  Trip trip = {0};
  for (size_t i = loader->route.count; i-- > 0;) {
    BlockHeader header = {.base = id};
    if (i > 0) packed_header(*loader->route.items[i - 1], &header);
    if (advance(loader, seat, loader->route.items[i], header.base, &trip)) continue;
    vacate(loader, seat);
    return NULL;
  }
  return seat;
}

bool loader_load(Loader *loader, GraphId id) {
  Seat *seat = loader->seat;
  if (id == 0) return malformed(loader, id);
  loader->stepped = seat && id == seat->id + 1 && id < seat->block_end && !seat->pins;
  if (!loader->stepped) {
    uint64_t base_cost = loader_base_cost(loader, id);
    seat = loader->seat = travel(loader, id);
    if (!seat) return false;
    seat->base_cost = base_cost;
  } else if (step(loader, seat)) {
    seat->id = id;
  } else {
    vacate(loader, seat);
    return malformed(loader, id);
  }
  seat->last_used = ++loader->clock;
  return true;
}
