// The type of a column of attributes. Show it every cell, settle it, and then ask it for each cell's value.
#pragma once

#include "client/files/builder.h"
#include "client/files/numeral.h"

// The first cell of some sort, for a message. Line 0 means that there was none.
typedef struct {
  uint32_t line;
  char text[60];
} Sample;

typedef struct {
  const char *name;
  ValueType type; // before settling, what the heading declares, or null
  DecimalMark mark;

  Sample text, boolean, number, code, gap;
  Sample ambiguous; // a different number with each decimal mark: 1,234
  Sample twins[2];  // two spellings of one number, as of the versions 1.1 and 1.10
  IdMap spellings;  // from a short decimal's value to its length, until there are twins
  struct {
    Sample misfit; // a number only with the other mark
    Sample whole, fraction, grouped, beyond_float;
  } with[MARK_COUNT];
} Column;

// With either decimal mark.
bool is_number(const char *cell);
// What R, pandas, databases, spreadsheets and people write where there is no value.
bool is_gap(const char *cell);

void column_observe(Column *column, const char *cell, uint32_t line);
void column_free(Column *column);
// Whether the column's numbers can only be read with this mark.
bool column_needs_mark(const Column *column, DecimalMark mark);
// `usual` is the decimal mark that the rest of the file shows, or MARK_COUNT if it does not.
bool column_settle(Column *column, DecimalMark usual, char separator, Builder *builder);
// Null for a cell that has no value. A string points to the cell.
bool column_value(const Column *column, const char *cell, uint32_t line, Builder *builder, Value *value);
