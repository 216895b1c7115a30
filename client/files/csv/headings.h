// Recognises the usual headings in a row. They are compared by their letters and digits alone, in any letter case, so
// "startid" is Neo4j's ":START_ID" and "fromnodeid" is SNAP's "# FromNodeId".
#pragma once

#include "client/files/csv/rows.h"

#define NO_COLUMN SIZE_MAX

// Pergola adds an empty column with this heading to a list that would otherwise not read back the same. Every row of
// such a list is a node or an edge, and the apostrophe before a formula is no part of the text.
#define GUARDED_HEADING ":GUARDED"

// Whether a row that starts so may be a spreadsheet's totals.
bool names_totals(const char *cell);

bool heading_is(const char *heading, const char *name);
// A heading that is exactly the name goes before one that only resembles it.
size_t find_column(const Rows *rows, const char *name);
// Neo4j marks a column's purpose after a colon: "person:ID", ":LABEL", ":TYPE".
size_t find_marked(const Rows *rows, const char *mark);

// Each fills the columns of an edge's two ends, or twice that of a node's id, if the row has them.
typedef bool EndFinder(const Rows *rows, size_t ends[2]);
EndFinder find_id, find_ends;
// As find_ends, and also headings that only suggest ends, such as "origin" and "destination", or "gene1" and "gene2".
EndFinder guess_ends;
