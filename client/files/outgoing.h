// What every writer is given.
#pragma once

#include "proto/base/error.h"
#include "proto/graph/graph.h"

// All of it is borrowed.
typedef struct {
  const Graph *graph;
  const Kinds *kinds;
  const Value *ids; // for each node; NULL to number them
  const char *file;
  const char *pattern; // the name as the user gave it, which stands for several files if it is not `file`
  Buffer *notes;
} Outgoing;

static inline Value outgoing_id_value(const Outgoing *outgoing, uint32_t node) {
  return outgoing->ids ? outgoing->ids[node] : value_integer(node);
}
// A node's id as text, which is `prefix` and its number if there are no ids. It holds until `scratch` changes.
const char *outgoing_id(const Outgoing *outgoing, uint32_t node, const char *prefix, Buffer *scratch);
// Says what the file cannot hold, unless that has been said.
__attribute__((format(printf, 2, 3))) void outgoing_note(const Outgoing *outgoing, const char *format, ...);
// Copies `graph` to `rest` without the nodes' attribute `key`, whose values go to `ids`. Fails unless each node has a
// value, and no two of these read alike.
bool outgoing_take_ids(const Graph *graph, Kinds *kinds, const char *key, Graph *rest, Value *ids, Error *error);
