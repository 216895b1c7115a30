// Steps through the outer levels of JSON text and leaves the values inside to jansson, one at a time. So a large file
// is never held as one tree, and every value has a line.
#pragma once

#include "client/files/builder.h"

typedef struct {
  Builder *builder; // for errors
  const char *at, *end;
  uint32_t line;
} Walk;

// Python writes NaN for a missing number, which is not JSON. Replaces each with null, with a note.
void walk_mend_nan(Buffer *text, Builder *builder);

// Skips white space, and then `symbol` if that is next.
bool walk_take(Walk *walk, char symbol);
// As walk_take, but a miss is an error that says `what` was expected.
bool walk_expect(Walk *walk, char symbol, const char *what);
// Skips white space, and says whether that was all.
bool walk_ended(Walk *walk);
// A new reference, or NULL and an error.
json_t *walk_value(Walk *walk);
// Passes over an array without checking what is in it.
void walk_skip_array(Walk *walk);
