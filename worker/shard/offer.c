#include "worker/shard/offer.h"

#include "worker/shard/goal.h"

#include <stdlib.h>

enum { SMALLEST_TABLE = 256 };

static void clear_table(Offer *offer, size_t size) {
  vector_reserve(&offer->table, size);
  offer->table.count = size;
  memset(offer->table.items, 0, size * sizeof *offer->table.items);
}

void offer_start(Offer *offer, Workspace *workspace, Prepared *prepared, uint64_t ticket, Origin origin) {
  offer->workspace = workspace;
  offer->prepared = prepared;
  offer->ticket = ticket;
  offer->origin = origin;
  workspace->references++;
  prepared->pins++;
  // The previous shard is the best guess at the size of this one.
  size_t size = SMALLEST_TABLE;
  while (size < 4 * offer->certificates.count) size *= 2;
  clear_table(offer, size);
  offer->records.count = offer->nodes.count = offer->edges.count = offer->bindings.count = offer->certificates.count =
      0;
}

void offer_close(Offer *offer) {
  if (offer->seat) offer->seat->pins--;
  offer->seat = NULL;
  offer->prepared->pins--;
  workspace_release(offer->workspace);
}

void offer_free(Offer *offer) {
  free(offer->records.items);
  free(offer->nodes.items);
  free(offer->edges.items);
  free(offer->bindings.items);
  free(offer->certificates.items);
  free(offer->table.items);
  host_free(&offer->host);
}

static inline void record(Offer *offer, uint64_t name, bool is_member, const Patch *patch, uint32_t binding_count) {
  size_t nodes = patch->nodes.count, edges = patch->edges.count;
  vector_push(&offer->records, (OfferRecord){name, is_member, patch->node_count, patch->edge_count, (uint32_t)nodes,
                                             (uint32_t)edges, binding_count});
  vector_reserve(&offer->nodes, offer->nodes.count + nodes);
  vector_reserve(&offer->edges, offer->edges.count + edges);
  vector_reserve(&offer->bindings, offer->bindings.count + binding_count);
  if (nodes) memcpy(offer->nodes.items + offer->nodes.count, patch->nodes.items, nodes * sizeof(NodeWrite));
  if (edges) memcpy(offer->edges.items + offer->edges.count, patch->edges.items, edges * sizeof(EdgeWrite));
  offer->nodes.count += nodes;
  offer->edges.count += edges;
}

void offer_add_member(Offer *offer) {
  Loader *loader = &offer->workspace->loader;
  Seat *seat = loader->seat;
  Patch *patch = &loader->patch;
  if (offer->origin.only_member && graph_items(&seat->host.graph) >= LARGE_GRAPH_ITEMS) {
    offer->seat = seat;
    seat->pins++;
    record(offer, seat->id, true, &(Patch){0}, 0);
    return;
  }
  if (!loader->stepped) patch_between(patch, &(Graph){0}, &seat->host.graph);
  record(offer, seat->id, true, patch, 0);
}

// The entry that holds the certificate, or the empty one where it belongs.
static inline uint32_t *table_entry(Offer *offer, Hash certificate) {
  size_t mask = offer->table.count - 1;
  for (size_t place = certificate.low & mask;; place = (place + 1) & mask) {
    uint32_t *entry = &offer->table.items[place];
    if (!*entry || hash_equal(offer->certificates.items[*entry - 1], certificate)) return entry;
  }
}

static void grow_table(Offer *offer) {
  clear_table(offer, 4 * offer->table.count);
  for (uint32_t i = 0; i < offer->certificates.count; i++) *table_entry(offer, offer->certificates.items[i]) = i + 1;
}

bool offer_add(Offer *offer, Hash certificate, const Patch *change, const Derivation *derivation) {
  uint32_t *entry = table_entry(offer, certificate);
  if (*entry) return false;
  vector_push(&offer->certificates, certificate);
  *entry = (uint32_t)offer->certificates.count;
  if (3 * offer->certificates.count > offer->table.count) grow_table(offer);
  record(offer, derivation->call, false, change, derivation->binding_count);
  memcpy(offer->bindings.items + offer->bindings.count, derivation->bindings,
         derivation->binding_count * sizeof(uint32_t));
  offer->bindings.count += derivation->binding_count;
  return true;
}

static Goal try_goal(Offer *offer, Host *host, const Patch *change) {
  Workspace *workspace = offer->workspace;
  host_try(host, change, &workspace->undo);
  Goal goal = goal_try(offer->prepared, &workspace->runtime, host);
  host_undo(host, &workspace->undo);
  return goal;
}

bool offer_build(Offer *offer, Slice verdict, Output *output, Goal *goal) {
  Runtime *runtime = &offer->workspace->runtime;
  if (verdict.size < (offer->certificates.count + 7) / 8)
    return runtime_fail(runtime, STATUS_INVALID, (Position){0}, "malformed verdict: it is shorter than the offer");
  Host *host = offer->seat ? &offer->seat->host : &offer->host;
  offer->host.kinds = runtime->kinds;
  host_drop_index(&offer->host);

  Patch patch = {.nodes.items = offer->nodes.items, .edges.items = offer->edges.items};
  Derivation derivation = {.bindings = offer->bindings.items};
  for (size_t i = 0, successor = 0; i < offer->records.count; i++) {
    const OfferRecord *entry = &offer->records.items[i];
    patch.node_count = entry->node_count;
    patch.edge_count = entry->edge_count;
    patch.nodes.count = entry->node_writes;
    patch.edges.count = entry->edge_writes;
    if (entry->is_member) {
      derivation.parent = entry->name;
      if (!offer->seat) host_apply(host, &patch);
    } else if (bit_get(verdict.data, successor++)) {
      derivation.call = entry->name;
      derivation.binding_count = entry->binding_count;
      output_add(output, &host->graph, &patch, &derivation);
      if (goal_is_open(offer->prepared, *goal)) *goal = try_goal(offer, host, &patch);
      if (runtime_stopped(runtime) || runtime->failed) return false;
    }
    patch.nodes.items += entry->node_writes;
    patch.edges.items += entry->edge_writes;
    derivation.bindings += entry->binding_count;
  }
  return true;
}
