// What one matcher remembers about one host: which candidates lead to no match, and what that rests on.
//
// The search of a candidate is a function of what it reads in the graph. When it fails, the candidate watches all of
// that, and is skipped until the host's logbook shows a change to some of it. So a search with a recall gives the same
// matches, and the same failures of expressions, as one without.
//
// A recall is off until searches have wasted about as much as filling it costs, and goes off again if it costs more
// than it saves, or outgrows the graph.
#pragma once

#include "worker/match/plan.h"

typedef enum {
  ASPECT_NODES,      // which nodes have `label`
  ASPECT_EDGES,      // the edges with `label`
  ASPECT_OUT,        // those of them that leave the node `item`
  ASPECT_IN,         // or enter it
  ASPECT_LOOKUP,     // which nodes with `label` have the digest `item` under `key`
  ASPECT_NODE_LABEL, // of `item`
  ASPECT_EDGE_LABEL,
  ASPECT_NODE_VALUE, // of `item` under `key`
  ASPECT_EDGE_VALUE,
  ASPECT_CROWDING, // that the node `item` is crowded, with `key` as the limit
  ASPECT_SCAN,     // that the failures of scan number `item` stand
} Aspect;

// Something that a search can read. The fields that the aspect does not name are 0.
typedef struct {
  Aspect aspect;
  Symbol label; // may be ANY_LABEL
  uint32_t key, item;
} Topic;

static inline bool node_is_crowded(const Host *host, uint32_t node, uint32_t limit) {
  return host->incidence.items[node].out.count > limit || host->incidence.items[node].in.count > limit;
}

// The candidates of one move, with the same items bound to its context. Those below the frontier fail, but for the
// open ones, which may also have ceased to be candidates.
typedef struct Scan {
  uint32_t frontier;
  ItemList open;

  uint32_t number;
  uint32_t failures; // an estimate
  const Move *move;
  Topic list;
  const uint32_t *context;
  struct Scan *next; // with the same hash
} Scan;

typedef struct Recall Recall;

// The recall of this name, up to date. It lives while the host's logbook is open.
Recall *recall_open(const Host *host, uint64_t name);
// Counts candidates that failed outside a scan.
void recall_note_waste(Recall *recall, uint64_t candidates);
// Of a move whose candidates are `list`, so many of them. NULL if the recall is off.
Scan *recall_scan(Recall *recall, const Move *move, Topic list, uint32_t count, const uint32_t *bindings);

typedef enum {
  FINDING_NOTHING,
  FINDING_WITNESS, // so the candidate of a scan around this one may fail, for what this one read
  FINDING_OTHER,
} Finding;

// The search of a scan's candidate lies between recall_begin and recall_end, and tells all that it reads. They nest.
size_t recall_begin(const Recall *recall);
void recall_read(Recall *recall, Topic topic);
// The candidate is an open one, or the first from the frontier on.
void recall_end(Recall *recall, size_t begun, Scan *scan, uint32_t candidate, Finding finding);
