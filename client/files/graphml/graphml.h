// GraphML, as NetworkX, Gephi, yEd, Neo4j and TinkerPop write it.
#pragma once

#include "client/files/builder.h"
#include "client/files/outgoing.h"

typedef enum { DOMAIN_NODE, DOMAIN_EDGE, DOMAIN_COUNT } Domain;

// The names of keys that can mean a label or an id, as reserved.h takes them.
extern const char *const GRAPHML_NAMES[];

bool graphml_read(Builder *builder, Slice bytes);
// Fails on a control character that XML cannot hold.
bool graphml_write(const Outgoing *outgoing, Buffer *out, Error *error);
