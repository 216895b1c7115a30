// The limits that only the language needs, beside those that every process knows. docs/language.md states them.
#pragma once

#include "proto/base/limits.h"

enum {
  LIMIT_LOADED_BYTES = 64 << 20,              // a program with all that it loads
  LIMIT_LOADS = 1000,                         // times that a program loads a file
  LIMIT_FORMS = 5000000,                      // brackets, names and literals in a program with all that it loads
  LIMIT_NAME_BYTES = 1000,                    // a symbol or keyword
  LIMIT_ENTRIES = 1000,                       // parameters of one declaration, or keys of one map
  LIMIT_EXPRESSION_PARTS = 200000,            // operators and operands of one expression
  LIMIT_EXPRESSION_DEPTH = 5 * LIMIT_NESTING, // operators applied to one another's results
  LIMIT_CALL_DEPTH = 2 * LIMIT_NESTING,       // forms inside one another, once each `defn` is written out
  LIMIT_EFFORT = 2000000,            // steps, tests and arguments of a program, once each `defn` is written out
  LIMIT_WEIGHT = 1000000,            // the same of one form, once each clause is written out too
  LIMIT_PROBLEMS = 1000,             // errors, or warnings, in one report
  LIMIT_LIST_ITEMS = 5000000,        // items of a list with those inside it; rows of a query
  LIMIT_LIST_NESTING = 20,           // lists inside one another, which a message must be able to hold
  LIMIT_ROWS_BYTES = 256 << 20,      // the text of one query's rows
  LIMIT_SHOWN_ROWS_BYTES = 16 << 20, // of those, what is reported or drawn
  LIMIT_SHOWN_ROWS = 100000,
};
