// Rows of text in aligned columns.
#pragma once

#include "proto/base/bytes.h"

#include <stdio.h>

// Set `headings` and `columns`, and leave the rest zero. A heading that begins with > aligns its column to the right.
typedef struct {
  const char *const *headings;
  size_t columns;
  Buffer text;           // of all cells, row by row
  VECTOR(size_t) starts; // of each cell in `text`
} Listing;

// Begins the next cell; append text that is safe on a terminal to what it returns.
Buffer *listing_cell(Listing *listing);
// Prints the rows under their headings, and frees the listing.
void listing_print(Listing *listing, FILE *stream);
