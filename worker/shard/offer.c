#include "worker/shard/offer.h"

#include "worker/shard/goal.h"

#include <stdlib.h>

// Offers of all sizes come and go, so they share pages, which spares both copying and fresh memory.
enum { PAGE_BYTES = 64 << 10, SPARE_PAGES = 256 };

Offer *offer_new(Workspace *workspace, Prepared *prepared, uint64_t ticket, Origin origin) {
  Offer *offer = memory_new(1, sizeof *offer);
  *offer = (Offer){.workspace = workspace, .prepared = prepared, .ticket = ticket, .origin = origin};
  workspace->references++;
  prepared->pins++;
  return offer;
}

void offer_destroy(Offer *offer) {
  Pages *spare = &offer->workspace->spare_pages;
  for (size_t i = 0; i < offer->pages.count; i++) {
    Buffer *page = &offer->pages.items[i];
    page->size = 0;
    if (page->capacity == PAGE_BYTES && spare->count < SPARE_PAGES)
      vector_push(spare, *page);
    else
      buffer_free(page);
  }
  free(offer->pages.items);
  free(offer->results.items);
  if (offer->berth) offer->berth->pins--;
  offer->prepared->pins--;
  workspace_release(offer->workspace);
  free(offer);
}

static Buffer *add_page(Offer *offer, size_t size) {
  Pages *spare = &offer->workspace->spare_pages;
  Buffer page = spare->count && size <= PAGE_BYTES ? spare->items[--spare->count] : (Buffer){0};
  buffer_room(&page, size > PAGE_BYTES ? size : PAGE_BYTES);
  vector_push(&offer->pages, page);
  return &offer->pages.items[offer->pages.count - 1];
}

// Returns where the bindings go.
static inline uint32_t *record(Offer *offer, uint64_t name, const Patch *patch, SproutId parent,
                               uint32_t binding_count) {
  size_t nodes = patch->nodes.count, edges = patch->edges.count;
  size_t size = sizeof(OfferRecord) + nodes * sizeof(NodeWrite) + edges * sizeof(EdgeWrite) +
                (binding_count == NO_ITEM ? 0 : binding_count * sizeof(uint32_t));
  Buffer *page = offer->pages.count ? &offer->pages.items[offer->pages.count - 1] : NULL;
  if (!page || page->capacity - page->size < size) page = add_page(offer, size);
  OfferRecord *entry = (OfferRecord *)(page->data + page->size);
  page->size += size;
  offer->bytes += size;
  *entry = (OfferRecord){{(uint32_t)name, (uint32_t)(name >> 32)},
                         patch->node_count,
                         patch->edge_count,
                         (uint32_t)nodes,
                         (uint32_t)edges,
                         parent,
                         binding_count};
  NodeWrite *node = (NodeWrite *)(entry + 1);
  for (size_t i = 0; i < nodes; i++) *node++ = patch->nodes.items[i];
  EdgeWrite *edge = (EdgeWrite *)node;
  for (size_t i = 0; i < edges; i++) *edge++ = patch->edges.items[i];
  return (uint32_t *)edge;
}

void offer_add_member(Offer *offer) {
  Loader *loader = &offer->workspace->loader;
  Berth *berth = loader->berth;
  if (offer->origin.only_member && graph_items(&berth->host.graph) >= LARGE_GRAPH_ITEMS) {
    offer->berth = berth;
    berth->pins++;
    record(offer, berth->id, &(Patch){0}, ROOT, NO_ITEM);
    return;
  }
  if (!loader->stepped) patch_between(&loader->patch, &(Graph){0}, &berth->host.graph);
  record(offer, berth->id, &loader->patch, ROOT, NO_ITEM);
}

static inline void record_derived(Offer *offer, const Patch *change, SproutId parent, const Derivation *derivation) {
  uint32_t *bindings = record(offer, derivation->call, change, parent, derivation->binding_count);
  memcpy(bindings, derivation->bindings, derivation->binding_count * sizeof *bindings);
}

void offer_add(Offer *offer, const Patch *change, const Derivation *derivation) {
  record_derived(offer, change, ROOT, derivation);
  offer->successors++;
}

// A sprout's id becomes its name among the records.
void offer_add_sprouts(Offer *offer, Tree *tree, const SproutId *successors, size_t count) {
  Sprout *sprouts = tree->sprouts.items;
  for (size_t i = 0; i < count; i++) tree_keep(tree, successors[i]);
  sprouts[ROOT].id = ROOT;
  for (SproutId i = ROOT + 1, recorded = 0; i < tree->sprouts.count; i++) {
    if (!sprouts[i].kept) continue;
    Patch change = tree_change(tree, i);
    Derivation derivation = tree_derivation(tree, i);
    record_derived(offer, &change, (SproutId)derivation.parent, &derivation);
    sprouts[i].id = ++recorded;
  }
  vector_push(&offer->results, (SproutId)count);
  for (size_t i = 0; i < count; i++) vector_push(&offer->results, (SproutId)sprouts[successors[i]].id);
  offer->successors += count;
}

// Going through an offer again.
typedef struct {
  Offer *offer;
  Slice verdict;
  Output *output;
  Host *host;
  GraphId member;
  size_t successors;
  Goal goal;

  // Of a routine.
  Roster *roster;
  Tree *tree; // of the member
  size_t next_result;
} Building;

static void build_sprouts(Building *building) {
  const Offer *offer = building->offer;
  if (!building->member || building->next_result == offer->results.count) return;
  Tree *tree = building->tree;
  const SproutId *results = offer->results.items + building->next_result + 1;
  size_t count = results[-1], first = building->successors;
  for (size_t i = 0; i < count; i++)
    if (bit_get(building->verdict.data, first + i)) tree_keep(tree, results[i]);
  output_add_tree(building->output, tree);
  for (size_t i = 0; i < count; i++)
    if (bit_get(building->verdict.data, first + i))
      roster_add_graph(building->roster, tree->sprouts.items[results[i]].id);
  building->successors += count;
  building->next_result += count + 1;
}

static void build(Building *building, const Patch *change, const Derivation *derivation) {
  Workspace *workspace = building->offer->workspace;
  const Prepared *prepared = building->offer->prepared;
  if (runtime_stopped(&workspace->runtime)) return;
  output_add(building->output, &building->host->graph, change, derivation);
  if (!goal_is_open(prepared, building->goal)) return;
  host_try(building->host, change, &workspace->undo);
  building->goal = goal_try(prepared, &workspace->runtime, building->host);
  host_undo(building->host, &workspace->undo);
}

// Returns where the next record starts.
static inline uint8_t *read_record(Building *building, OfferRecord *entry) {
  NodeWrite *nodes = (NodeWrite *)(entry + 1);
  EdgeWrite *edges = (EdgeWrite *)(nodes + entry->node_writes);
  uint32_t *bindings = (uint32_t *)(edges + entry->edge_writes);
  Patch patch = {entry->node_count, entry->edge_count, {nodes, entry->node_writes, 0}, {edges, entry->edge_writes, 0}};
  uint64_t name = entry->name[0] | (uint64_t)entry->name[1] << 32;
  if (entry->binding_count == NO_ITEM) {
    if (building->tree) build_sprouts(building);
    building->member = name;
    if (!building->offer->berth) host_apply(building->host, &patch);
    if (building->tree) tree_start(building->tree, building->host, name);
    return (uint8_t *)bindings;
  }
  Derivation derivation = {building->member, name, entry->binding_count, bindings};
  if (building->tree)
    tree_add(building->tree, entry->parent, &patch, &derivation);
  else if (bit_get(building->verdict.data, building->successors++))
    build(building, &patch, &derivation);
  return (uint8_t *)(bindings + entry->binding_count);
}

bool offer_build(Offer *offer, Slice verdict, Output *output, Roster *roster, Goal *goal) {
  Workspace *workspace = offer->workspace;
  Runtime *runtime = &workspace->runtime;
  if (verdict.size < (offer->successors + 7) / 8)
    return runtime_fail(runtime, STATUS_INVALID, (Position){0}, "malformed verdict: it is shorter than the offer");
  host_drop_index(&workspace->builder);
  Building building = {offer,
                       verdict,
                       output,
                       offer->berth ? &offer->berth->host : &workspace->builder,
                       .roster = roster,
                       .tree = offer->prepared->stage.kind == STAGE_ROUTINE ? &workspace->garden.tree : NULL};
  for (size_t i = 0; i < offer->pages.count; i++) {
    Buffer page = offer->pages.items[i];
    for (uint8_t *at = page.data; at < page.data + page.size && !runtime->failed;)
      at = read_record(&building, (OfferRecord *)at);
  }
  if (building.tree) build_sprouts(&building);
  *goal = building.goal;
  return !runtime->failed;
}
