// Steps through the outer levels of JSON text and leaves the values inside to jansson, one at a time. So a large file
// is never held as one tree, and every value has a line and a column.
#pragma once

#include "client/files/builder.h"

typedef struct {
  Builder *builder; // for errors
  const char *at, *end;
  uint32_t line, column;
  const char *start;
  const size_t *mended; // the offsets, from `at` on, of the bytes that are not in the file; SIZE_MAX ends them
} Walk;

typedef VECTOR(size_t) Offsets;

// Python writes NaN for a missing number, which is not JSON, so this replaces each with null, with a note. The walk
// borrows `text` and `mended`.
Walk walk_start(Buffer *text, Offsets *mended, Builder *builder);
// Skips white space, makes that the column of the builder's errors, and gives the line.
uint32_t walk_point(Walk *walk);

// Skips white space, and then `symbol` if that is next.
bool walk_take(Walk *walk, char symbol);
// As walk_take, but a miss is an error that says `what` was expected.
bool walk_expect(Walk *walk, char symbol, const char *what);
// Skips white space, and says whether that was all.
bool walk_ended(Walk *walk);
// A new reference, or NULL and an error.
json_t *walk_value(Walk *walk);
// Passes over an array or an object without checking what is in it.
void walk_skip(Walk *walk);
