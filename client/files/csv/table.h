// A query's rows as a table for spreadsheets. A node or an edge in a row is spread over several columns.
#pragma once

#include "proto/base/error.h"

#include <jansson.h>

typedef struct RowTable RowTable;

// `names` lists the entries that a row has. With `numbered`, a first column says which graph a row is of.
RowTable *row_table_new(const json_t *names, bool numbered);
void row_table_destroy(RowTable *table); // NULL is fine
// A row is {"member": place, "handles": {name: a node, an edge or a value}}.
void row_table_add(RowTable *table, const json_t *row);
bool row_table_write(RowTable *table, const char *path, Error *error);
