// Finds a list's row of headings and its separator, and says what each column is for.
#pragma once

#include "client/files/builder.h"
#include "client/files/csv/column.h"
#include "client/files/csv/rows.h"

#define NO_COLUMN SIZE_MAX

typedef struct {
  const char *heading; // as written
  Symbol key;          // of the column's attribute; NO_LABEL if it gives none
  Column column;
} Field;

typedef struct {
  bool of_edges;
  size_t ends[2];   // the columns of the source and the target; a node's id stands for both
  size_t label;     // or NO_COLUMN
  size_t direction; // or NO_COLUMN. Gephi's "Type", provided that its cells say Directed or Undirected
  size_t edge_id;   // or NO_COLUMN
  VECTOR(Field) fields;
  Arena arena;
} Header;

// Set `of_edges`, with zeros for the rest. Leaves `rows` at the row after the headings. `text` stays borrowed by them.
bool header_read(Header *header, const char *text, Rows *rows, Builder *builder);
void header_free(Header *header);
