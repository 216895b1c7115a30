// Splits text into rows of cells. Quotes follow RFC 4180; lines end with LF, CRLF or CR.
#pragma once

#include "proto/base/bytes.h"

typedef struct {
  const char *at; // in text that ends with a NUL
  uint32_t line;
} RowPlace;

// Set `next` and `separator`, with zeros for the rest.
typedef struct {
  RowPlace next;
  char separator;
  uint32_t line;       // where the current row, or the problem, starts
  size_t count;        // of cells, up to the last that is not empty
  const char *problem; // static; why rows_next gave false, unless the text ended
  Buffer cells;
  VECTOR(size_t) starts; // one for every cell, the empty ones at the end too
} Rows;

bool rows_next(Rows *rows);
// Valid until the next row, and empty past the end. Spaces outside quotes are trimmed.
static inline const char *rows_cell(const Rows *rows, size_t i) {
  return i < rows->count ? (const char *)rows->cells.data + rows->starts.items[i] : "";
}
void rows_free(Rows *rows);

// The start of the following line, whatever quotes this one has.
RowPlace line_after(RowPlace place);
