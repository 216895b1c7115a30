// The limits that only the language needs, beside those that every process knows. docs/language.md states them.
#pragma once

#include "proto/base/limits.h"

enum {
  // Of a program with all that it loads.
  LIMIT_LOADED_BYTES = 64 << 20,
  LIMIT_LOADS = 1000,     // times that it loads a file; graph files that it names
  LIMIT_FORMS = 5000000,  // brackets, names and literals
  LIMIT_EFFORT = 2000000, // forms checked and terms made, once each `defn` is written out
  LIMIT_PROBLEMS = 1000,  // errors, or warnings, that are listed

  // Of one form.
  LIMIT_NAME_BYTES = 1000,                    // a symbol, keyword or number
  LIMIT_ENTRIES = 1000,                       // parameters of a declaration, or keys of a map
  LIMIT_EXPRESSION_PARTS = 200000,            // operators and operands
  LIMIT_EXPRESSION_DEPTH = 5 * LIMIT_NESTING, // operators or functions applied to one another's results
  LIMIT_CALL_DEPTH = 2 * LIMIT_NESTING,       // forms inside one another, once each `defn` is written out
  LIMIT_WEIGHT = 1000000,                     // terms, once each clause and order is written out too

  // Of one value.
  LIMIT_LIST_ITEMS = 5000000,   // items of a list with those inside it; rows of a query
  LIMIT_LIST_NESTING = 20,      // lists inside one another, which a message must be able to hold
  LIMIT_ROWS_BYTES = 256 << 20, // the text of a query's rows
  LIMIT_SHOWN_ROWS = 10000,     // the rows that a result or a picture holds, and their text
  LIMIT_SHOWN_ROWS_BYTES = 16 << 20,
};
