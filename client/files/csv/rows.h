// Splits text into rows of cells. Quotes follow RFC 4180; lines end with LF, CRLF or CR.
#pragma once

#include "proto/base/bytes.h"
#include "proto/base/error.h"

typedef struct {
  const char *at; // in text that ends with a NUL
  uint32_t line;
} RowPlace;

// As a separator, any run of white space.
#define ANY_SPACES '\n'

// Set `next`, `separator` and `plain`, with zeros for the rest.
typedef struct {
  RowPlace next;
  char separator;
  bool plain;          // # and % start a comment, and a Python dict may end a row
  bool is_comment;     // then the row has one cell
  bool guarded;        // set it if a cell loses the apostrophe that keeps it from being a formula
  uint32_t line;       // where the current row, or the problem, starts
  size_t count;        // of cells, up to the last that is not empty
  const char *problem; // static; why rows_next gave false, unless the text ended
  Buffer cells;
  VECTOR(size_t) starts;        // one for every cell, the empty ones at the end too
  VECTOR(const char *) origins; // the same in the text
  const char *origin;           // of the row
} Rows;

bool rows_next(Rows *rows);
// Valid until the next row, and empty past the end. Spaces outside quotes are trimmed.
static inline const char *rows_cell(const Rows *rows, size_t i) {
  return i < rows->count ? (const char *)rows->cells.data + rows->starts.items[i] : "";
}
// Where a cell of the current row starts.
Position rows_position(const Rows *rows, size_t i, const char *file);
void rows_free(Rows *rows);

// The start of the following line, whatever quotes this one has.
RowPlace line_after(RowPlace place);
// Whether a spreadsheet would take the text for a formula, or would without the apostrophes that it starts with.
static inline bool is_formula(const char *text) {
  text += strspn(text, "'");
  return *text && strchr("=+-@\t\r", *text);
}
