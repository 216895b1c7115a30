// Schemas: sets of tests, named by what they mean, and kept in the store so that a recalled grape has them.
#pragma once

#include "coordinator/algebra/state.h"

typedef enum { SCHEMA_ADD, SCHEMA_DROP } SchemaChange;

// Changes the schema of every member of the last element. Members that become the same stand in it once.
bool change_schemas(Context *context, TestList tests, SchemaChange change, Grape **grape, Error *error);
