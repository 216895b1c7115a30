// Numbers as people and spreadsheets write them: 1234.5, 1,234.5, 1.234,5, 1'234.5, 1 234,5, -1.2E+03.
#pragma once

#include "proto/graph/value.h"

typedef enum { MARK_POINT, MARK_COMMA, MARK_COUNT } DecimalMark;

typedef struct {
  Value value;       // an integer unless it has a decimal mark or an exponent, or is too large; null if it is no number
  bool grouped;      // has separators between thousands
  bool code;         // 007 or +41791234567: the number would not say all that the text does
  bool out_of_range; // a whole number beyond 64 bits, whose value is the nearest float
} Numeral;

// Spaces around the number are allowed.
Numeral numeral_read(const char *text, DecimalMark mark);
