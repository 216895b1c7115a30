// A query's matches as a table: a row for each match, and a column for each handle or computed value.
#include "client/look/present.h"

#include "client/look/text/words.h"
#include "client/run/fields.h"

#include <inttypes.h>
#include <stdlib.h>

enum { CELL_WIDTH = 60 };

// `gap` goes before the label and attributes, if there are any.
static void write_kind(Buffer *out, const json_t *item, const char *gap) {
  const char *label = json_string_value(json_object_get(item, "label"));
  if (label) {
    buffer_print(out, gap);
    words_name(out, label);
    gap = " ";
  }
  json_t *attributes = json_object_get(item, "attrs"), *value;
  if (json_object_size(attributes) == 0) return;
  const char *key, *separator = "{";
  buffer_print(out, gap);
  json_object_foreach(attributes, key, value) {
    buffer_print(out, separator);
    words_attribute(out, key, value_of_json(value));
    separator = ", ";
  }
  buffer_byte(out, '}');
}

// `column` is any entry of the column that is not null, if there is one.
static void write_item(Buffer *out, const json_t *item, const json_t *column) {
  if (!json_is_object(item) && !(json_is_null(item) && (json_is_object(column) || json_is_null(column)))) {
    value_literal(out, value_of_json(item));
  } else if (!json_is_object(item)) {
    buffer_print(out, "unbound");
  } else if (json_object_get(item, "src")) {
    buffer_printf(out, "n%" PRIu64 " -", field_number(item, "src"));
    write_kind(out, item, "");
    buffer_printf(out, "-> n%" PRIu64, field_number(item, "tar"));
  } else {
    buffer_printf(out, "n%" PRIu64, field_number(item, "id"));
    write_kind(out, item, " ");
  }
}

// The first row holds the headings.
typedef struct {
  size_t rows, columns;
  Buffer *cells;
} Table;

static Table table_of(const json_t *matches, size_t count) {
  json_t *handles = json_object(), *entry;
  const char *handle;
  for (size_t i = 0; i < count; i++) {
    json_object_foreach(json_object_get(json_array_get(matches, i), "handles"), handle, entry) {
      if (!json_is_null(entry) || !json_object_get(handles, handle)) json_object_set(handles, handle, entry);
    }
  }
  Table table = {.rows = count + 1, .columns = json_object_size(handles) + 1};
  table.cells = memory_new(table.rows * table.columns, sizeof *table.cells);

  for (size_t row = 0; row < table.rows; row++) {
    const json_t *match = row ? json_array_get(matches, row - 1) : NULL;
    Buffer *cell = &table.cells[row * table.columns];
    if (match)
      words_number(cell, field_number(match, "member") + 1);
    else
      buffer_print(cell, "graph");
    json_object_foreach(handles, handle, entry) {
      cell++;
      if (match)
        write_item(cell, json_object_get(json_object_get(match, "handles"), handle), entry);
      else
        words_name(cell, handle);
      words_cut(cell, 0, CELL_WIDTH);
    }
  }
  json_decref(handles);
  return table;
}

static void write_plain(const Table *table, Buffer *out) {
  size_t *widths = memory_new(table->columns, sizeof *widths);
  for (size_t row = 0; row < table->rows; row++) {
    for (size_t column = 0; column < table->columns; column++) {
      size_t width = words_width(&table->cells[row * table->columns + column], 0);
      if (width > widths[column]) widths[column] = width;
    }
  }
  for (size_t row = 0; row < table->rows; row++) {
    for (size_t column = 0; column < table->columns; column++) {
      buffer_print(out, "  ");
      size_t start = out->size;
      buffer_print(out, buffer_string(&table->cells[row * table->columns + column]));
      if (column + 1 < table->columns) words_pad(out, start, widths[column]);
    }
    buffer_byte(out, '\n');
  }
  free(widths);
}

static void write_html(const Table *table, Buffer *out) {
  buffer_print(out, "<table class=\"matches\">\n");
  for (size_t row = 0; row < table->rows; row++) {
    buffer_print(out, "<tr>");
    for (size_t column = 0; column < table->columns; column++) {
      buffer_print(out, row ? "<td>" : "<th>");
      words_markup(out, buffer_string(&table->cells[row * table->columns + column]));
      buffer_print(out, row ? "</td>" : "</th>");
    }
    buffer_print(out, "</tr>\n");
  }
  buffer_print(out, "</table>\n");
}

void present_matches(const json_t *matches, size_t count, bool html, Buffer *out) {
  if (count > json_array_size(matches)) count = json_array_size(matches);
  if (count == 0) return;
  Table table = table_of(matches, count);
  if (html)
    write_html(&table, out);
  else
    write_plain(&table, out);
  for (size_t i = 0; i < table.rows * table.columns; i++) buffer_free(&table.cells[i]);
  free(table.cells);
}
