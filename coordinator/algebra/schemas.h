// Schemas: sets of tests, named by what they mean, and kept in the store so that a recalled grape has them.
#pragma once

#include "proto/rule/definition.h"
#include "store/store.h"

// Those that one run has met. The owner sets the first two fields, and zeroes the rest.
typedef struct {
  Store *store;
  bool read_only;
  Arena arena;
  IdMap places;
  VECTOR(TestList) lists;
} Schemas;

void schemas_free(Schemas *schemas);

// The tests live until schemas_free.
bool schemas_get(Schemas *schemas, SchemaId id, TestList *tests, Error *error);
// Stores a list of different tests.
bool schemas_keep(Schemas *schemas, TestList tests, SchemaId *id, Error *error);

typedef enum { SCHEMA_ADD, SCHEMA_DROP } SchemaChange;

// A new element in which every member's schema is changed. Members that become the same stand in it once.
bool schemas_change(Schemas *schemas, const Element *members, TestList tests, SchemaChange change, Pace pace,
                    Element **result, Error *error);
