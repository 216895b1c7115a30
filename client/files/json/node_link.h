// NetworkX's node-link JSON: {"directed": true, "nodes": [{"id": 0, ...}], "links": [{"source": 0, "target": 0, ...}]}.
// The reader also takes what D3 and Cytoscape make of it.
#pragma once

#include "client/files/builder.h"
#include "client/files/outgoing.h"

// The members that are not attributes, as reserved.h takes them.
extern const char *const NODE_LINK_NODE_NAMES[];
extern const char *const NODE_LINK_EDGE_NAMES[];

bool node_link_read(Builder *builder, Slice bytes);
// Emits a graph for each line.
bool node_link_read_lines(Builder *builder, Slice bytes);
bool node_link_write(const Outgoing *outgoing, Buffer *out, Error *error);
bool node_link_write_line(const Outgoing *outgoing, Buffer *out, Error *error);
