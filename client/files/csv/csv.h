// Edge lists with an optional node list, as people and spreadsheets save them. docs/graph-files.md has the rules.
#pragma once

#include "client/files/builder.h"
#include "client/files/outgoing.h"

typedef struct {
  const char *name; // for messages
  Slice bytes;      // in any encoding that text_decode knows
  bool guessed;     // a node list that was found by a usual name, so it may be incomplete, or no node list at all
} CsvFile;

// It opens no file. With no node lists, each id is a node.
bool csv_read(Builder *builder, const CsvFile *edges, const CsvFile *nodes, size_t node_list_count);

// Appends a list that csv_read takes.
void csv_write_list(const Outgoing *outgoing, bool of_edges, char separator, Buffer *out);
// Appends one cell. Text that a spreadsheet would take for a formula gets an apostrophe.
void csv_write_cell(Buffer *out, Value value);
// By the extension: a tab for .tsv, and else a comma.
char csv_separator(const char *path);
