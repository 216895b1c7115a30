// What a coordinator has stored, decoded: graphs, derivations, definitions and grapes.
#pragma once

#include "client/link/link.h"
#include "proto/graph/bundle.h"
#include "proto/rule/definition.h"

typedef struct Archive Archive;

// The link stays borrowed.
Archive *archive_new(Link *link);
void archive_destroy(Archive *archive);
Link *archive_link(const Archive *archive);
// The table that all the archive's graphs use.
Kinds *archive_kinds(const Archive *archive);

// The graph holds until the next call of this function. Rising ids cost only the patches between them.
const Graph *archive_graph(Archive *archive, GraphId id, Error *error);
// The parent (0 for a start graph) and the rule, without decoding a graph.
bool archive_origin(Archive *archive, GraphId id, GraphId *parent, CallId *call, Error *error);
// The bindings hold until the next call of this function.
bool archive_derivation(Archive *archive, GraphId id, Derivation *derivation, Error *error);

// Both live as long as the archive.
bool archive_call(Archive *archive, CallId id, Call *call, Error *error);
bool archive_schema(Archive *archive, SchemaId id, TestList *tests, Error *error);

CallSource archive_calls(Archive *archive);
BundleSource archive_bundles(Archive *archive);

// The caller releases these. `number` is how an event of the run names the grape.
Grape *archive_result(Archive *archive, uint64_t run, uint64_t number, Error *error);
Grape *archive_tag(Archive *archive, const char *tag, Error *error);

// Goes through an element's members in order.
typedef struct {
  const Element *element;
  size_t span;
  uint64_t offset;
} Members;

// Starts at a position, counted from 0.
Members members_from(const Element *element, uint64_t position);
// 0 after the last.
GraphId members_next(Members *members);
