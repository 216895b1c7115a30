// NetworkX's node-link JSON: {"directed": true, "nodes": [{"id": 0, ...}], "links": [{"source": 0, "target": 0, ...}]}.
#pragma once

#include "client/files/builder.h"

// The members that are not attributes, as reserved.h takes them.
extern const char *const NODE_LINK_NODE_NAMES[];
extern const char *const NODE_LINK_EDGE_NAMES[];

bool node_link_read(Builder *builder, Slice bytes);
bool node_link_write(const Graph *graph, const Kinds *kinds, Buffer *out, Error *error);
