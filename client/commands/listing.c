#include "client/commands/listing.h"

#include "client/look/text/words.h"
#include "client/system/streams.h"

#include <stdlib.h>

Buffer *listing_cell(Listing *listing) {
  vector_push(&listing->starts, listing->text.size);
  return &listing->text;
}

static bool aligns_right(const Listing *listing, size_t column) { return listing->headings[column][0] == '>'; }

// Overwrites `cell`, and returns its width. The headings are the first cells.
static size_t read_cell(const Listing *listing, size_t index, Buffer *cell) {
  cell->size = 0;
  if (index < listing->columns) {
    buffer_print(cell, listing->headings[index] + aligns_right(listing, index));
  } else {
    index -= listing->columns;
    size_t start = listing->starts.items[index];
    size_t end = index + 1 < listing->starts.count ? listing->starts.items[index + 1] : listing->text.size;
    buffer_append(cell, listing->text.data + start, end - start);
  }
  return words_width(cell, 0);
}

void listing_print(Listing *listing, FILE *stream) {
  size_t columns = listing->columns, cells = columns + listing->starts.count;
  size_t *widths = memory_new(columns, sizeof *widths);
  Buffer cell = {0}, line = {0};
  for (size_t i = 0; i < cells; i++) {
    size_t width = read_cell(listing, i, &cell);
    if (width > widths[i % columns]) widths[i % columns] = width;
  }
  for (size_t i = 0; i < cells; i++) {
    size_t column = i % columns;
    int gap = (int)(widths[column] - read_cell(listing, i, &cell));
    bool right = aligns_right(listing, column);
    buffer_printf(&line, "%*s%s%*s  ", right ? gap : 0, "", buffer_string(&cell), right ? 0 : gap, "");
    if (column + 1 < columns) continue;
    while (line.size && line.data[line.size - 1] == ' ') line.size--;
    buffer_byte(&line, '\n');
    stream_drain(stream, &line);
  }
  buffer_free(&cell);
  buffer_free(&line);
  free(widths);
  buffer_free(&listing->text);
  free(listing->starts.items);
}
