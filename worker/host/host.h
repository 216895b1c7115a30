// A graph with the index that matching needs: its nodes and edges by label, and each node's edges.
//
// Every list is in rising order of number, so the index is a function of the graph alone, however the host came by it.
// The index is built on demand and then follows small patches.
#pragma once

#include "worker/host/item_list.h"
#include "worker/host/logbook.h"

// In a pattern: matches every label, and none.
#define ANY_LABEL UINT32_MAX

typedef struct {
  ItemList out, in;
} Incidence;

typedef struct {
  ItemList nodes, edges;
  bool used;
} Labelled;

// In a graph of at most so many nodes, a set of them is one word.
enum { WORD_NODES = 64 };

// The nodes at the far ends of those edges in a list that have `label`.
typedef struct {
  uint64_t nodes;
  Symbol label;
  bool known;
} Neighbours;

// All zeros but for `kinds` is the empty graph. Only host.c writes the others, except as host_drop_index says.
typedef struct {
  Graph graph;
  const Kinds *kinds;

  bool indexed; // the rest holds only if this is set
  VECTOR(Symbol) node_labels, edge_labels;
  VECTOR(Incidence) incidence; // by node; `count` of them are initialised
  VECTOR(Labelled) labelled;   // by symbol; the same
  VECTOR(Symbol) used_labels;
  VECTOR(uint32_t) pool;       // the lists as they were built
  Arena overflow;              // lists that have outgrown their place since
  Neighbours (*neighbours)[2]; // as last asked for, by node modulo WORD_NODES, then in and out
  Logbook *logbook;            // or NULL
} Host;

// Leaves the empty graph.
void host_free(Host *host);

void host_build_index(Host *host);
static inline void host_index(Host *host) {
  if (!host->indexed) host_build_index(host);
}
// After this, the owner may change `graph` directly.
static inline void host_drop_index(Host *host) { host->indexed = false; }

// As patch_fits, but an indexed host answers in time that does not grow with the graph.
bool host_fits(const Host *host, const Patch *patch);
// Drops the index if building it again would be cheaper than keeping it up.
void host_apply(Host *host, const Patch *patch);

// Applies a patch for a while. Both leave the host indexed. `undo` is overwritten.
void host_try(Host *host, const Patch *patch, Patch *undo);
void host_undo(Host *host, const Patch *undo);
// Keeps each ItemList at its address through trials that add at most so many nodes, and no label above this one.
void host_reserve(Host *host, uint32_t added_nodes, Symbol top_label);

static inline const Labelled *host_labelled(const Host *host, Symbol label) {
  static const Labelled nothing;
  return label < host->labelled.count ? &host->labelled.items[label] : &nothing;
}

void host_find_neighbours(const Host *host, uint32_t node, bool outward, Symbol label);
// Of a host with at most WORD_NODES nodes. The label may be ANY_LABEL.
static inline uint64_t host_neighbours(const Host *host, uint32_t node, bool outward, Symbol label) {
  const Neighbours *kept = &host->neighbours[node][outward];
  if (!kept->known || kept->label != label) host_find_neighbours(host, node, outward, label);
  return kept->nodes;
}

// Opens the logbook of an indexed host, which begins now if there is none. That alters nothing that others can see.
Logbook *host_open_logbook(const Host *host);

// A list that has all the edges with these ends, which must be nodes of the host.
static inline const ItemList *host_edges_between(const Host *host, Edge edge) {
  const ItemList *out = &host->incidence.items[edge.source].out, *in = &host->incidence.items[edge.target].in;
  return in->count < out->count ? in : out;
}

static inline size_t patch_writes(const Patch *patch) { return patch->nodes.count + patch->edges.count; }
