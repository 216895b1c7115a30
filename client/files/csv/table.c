// The columns are known only after the last row, so each row is kept as its cells with the numbers of their columns.
#include "client/files/csv/table.h"

#include "client/files/csv/csv.h"
#include "client/files/reserved.h"
#include "proto/base/system.h"
#include "proto/graph/file_name.h"

#include <stdlib.h>

enum { PIECE_BYTES = 1 << 20 };

struct RowTable {
  bool numbered;
  json_t *entries; // from each entry's name to its parts, and from those to the numbers of their columns
  size_t column_count;
  Buffer cells; // for each cell its column's number from 1, and its text; 0 ends a row
  Buffer scratch, cell;
};

RowTable *row_table_new(const json_t *names, bool numbered) {
  RowTable *table = memory_new(1, sizeof *table);
  *table = (RowTable){numbered, json_object(), .column_count = numbered};
  for (size_t i = 0; i < json_array_size(names); i++)
    json_object_set_new(table->entries, json_string_value(json_array_get(names, i)), json_object());
  return table;
}

void row_table_destroy(RowTable *table) {
  if (!table) return;
  json_decref(table->entries);
  buffer_free(&table->cells);
  buffer_free(&table->scratch);
  buffer_free(&table->cell);
  free(table);
}

static void add_cell(RowTable *table, size_t column, Value value) {
  table->cell.size = 0;
  csv_write_cell(&table->cell, value);
  buffer_varint(&table->cells, column);
  buffer_sized(&table->cells, buffer_slice(&table->cell));
}

// The entry itself is the part "".
static void add_part(RowTable *table, json_t *parts, const char *part, const json_t *json) {
  Value value = value_of_json(json);
  if (value.type == VALUE_NULL) return;
  if (!json_object_get(parts, part)) json_object_set_new(parts, part, json_integer((json_int_t)++table->column_count));
  add_cell(table, (size_t)json_integer_value(json_object_get(parts, part)), value);
}

static void add_item(RowTable *table, json_t *parts, const json_t *item) {
  static const char *const OF_NODE[] = {"", "label", NULL}, *const OF_EDGE[] = {"", "label", "source", "target", NULL};
  bool is_edge = json_object_get(item, "src") != NULL;
  add_part(table, parts, is_edge ? "source" : "", json_object_get(item, is_edge ? "src" : "id"));
  add_part(table, parts, "target", json_object_get(item, "tar"));
  add_part(table, parts, "label", json_object_get(item, "label"));
  const char *key;
  json_t *attributes = json_object_get(item, "attrs"), *value;
  json_object_foreach(attributes, key, value) {
    add_part(table, parts, reserved_escape(key, is_edge ? OF_EDGE : OF_NODE, &table->scratch), value);
  }
}

void row_table_add(RowTable *table, const json_t *row) {
  if (table->numbered)
    add_cell(table, 1, value_integer((json_integer_value(json_object_get(row, "member")) & INT64_MAX >> 1) + 1));
  const char *name;
  json_t *entries = json_object_get(row, "handles"), *entry;
  json_object_foreach(entries, name, entry) {
    if (!json_object_get(table->entries, name)) json_object_set_new(table->entries, name, json_object());
    json_t *parts = json_object_get(table->entries, name);
    if (json_is_object(entry))
      add_item(table, parts, entry);
    else
      add_part(table, parts, "", entry);
  }
  buffer_varint(&table->cells, 0);
}

typedef struct {
  char separator;
  VECTOR(size_t) order; // the columns from left to right; 0 for an entry that never had a value
  Slice *row;           // by column
  Cursor cells;
  Buffer text;
  bool started; // the headings have been given out
} Writing;

static void add_heading(RowTable *table, Writing *writing, const char *name, const char *part, size_t column) {
  if (writing->order.count) buffer_byte(&writing->text, (uint8_t)writing->separator);
  vector_push(&writing->order, column);
  table->scratch.size = 0;
  buffer_printf(&table->scratch, "%s%s%s", name, *part ? "." : "", part);
  csv_write_cell(&writing->text, value_string(buffer_string(&table->scratch)));
}

static bool next_piece(void *context, Slice *piece, Error *error) {
  (void)error;
  Writing *writing = context;
  if (writing->started) writing->text.size = 0;
  writing->started = true;
  while (cursor_left(&writing->cells) && writing->text.size < PIECE_BYTES) {
    for (uint64_t column; (column = cursor_varint(&writing->cells));)
      writing->row[column] = cursor_sized(&writing->cells);
    size_t start = writing->text.size;
    for (size_t i = 0; i < writing->order.count; i++) {
      Slice *cell = &writing->row[writing->order.items[i]];
      if (i) buffer_byte(&writing->text, (uint8_t)writing->separator);
      buffer_append(&writing->text, cell->data, cell->size);
      *cell = (Slice){0};
    }
    // An empty line would be skipped, and the row with it.
    buffer_print(&writing->text, writing->text.size == start ? "\"\"\n" : "\n");
  }
  *piece = buffer_slice(&writing->text);
  return true;
}

bool row_table_write(RowTable *table, const char *path, Error *error) {
  if (!file_takes_rows(path, error)) return false;
  Writing writing = {csv_separator(path), .row = memory_new(table->column_count + 1, sizeof(Slice)),
                     .cells = cursor_over(buffer_slice(&table->cells))};
  if (table->numbered)
    add_heading(table, &writing, json_object_get(table->entries, "graph") ? "#graph" : "graph", "", 1);
  const char *name, *part;
  json_t *parts, *column;
  json_object_foreach(table->entries, name, parts) {
    if (!json_object_size(parts)) add_heading(table, &writing, name, "", 0);
    json_object_foreach(parts, part, column)
        add_heading(table, &writing, name, part, (size_t)json_integer_value(column));
  }
  buffer_byte(&writing.text, '\n');
  bool written = file_write_pieces(path, (FilePieces){next_piece, &writing}, error);
  free(writing.order.items);
  free(writing.row);
  buffer_free(&writing.text);
  return written;
}
