// Edge lists with an optional node list, as people and spreadsheets save them. docs/graph-files.md has the rules.
#pragma once

#include "proto/base/error.h"
#include "proto/graph/graph.h"

typedef struct {
  const char *name; // for messages
  Slice bytes;      // in any encoding that text_decode knows
} CsvFile;

// As graph_file_read, but it opens no file. `nodes` may be NULL.
bool csv_read(const CsvFile *edges, const CsvFile *nodes, Kinds *kinds, Graph *graph, Buffer *notes, Error *error);
