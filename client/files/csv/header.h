// Says what each column of a list is for.
#pragma once

#include "client/files/builder.h"
#include "client/files/csv/column.h"
#include "client/files/csv/headings.h"

typedef struct {
  const char *heading; // as written
  Symbol key;          // of the column's attribute; NO_LABEL if it gives none
  Column column;
} Field;

typedef struct {
  bool of_edges;
  const char *wanted[2]; // for a node list: the ends of the first edge, which show where the ids are; or NULL

  size_t ends[2];        // the columns of the source and the target; a node's id stands for both
  const char *spaces[2]; // of their ids, as Neo4j's headings give them; or NULL
  size_t label;          // or NO_COLUMN
  bool several_labels;   // with semicolons between them
  size_t direction;      // or NO_COLUMN. Gephi's "Type", provided that its cells say Directed or Undirected
  size_t edge_id;        // or NO_COLUMN
  bool headless;         // the columns are known by their places, and `fields` grows with the rows
  VECTOR(Field) fields;
  Arena arena;
} Header;

// Set `of_edges` and `wanted`, with zeros for the rest. Leaves `rows` at the row after the headings. `text` stays
// borrowed by them.
bool header_read(Header *header, const char *text, Rows *rows, Builder *builder);
// Gives a list without headings one more column, of which this is the first cell.
void header_add_column(Header *header, const char *cell, Builder *builder);
void header_free(Header *header);
