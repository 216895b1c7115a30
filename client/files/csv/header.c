#include "client/files/csv/header.h"

#include "client/files/csv/headings.h"
#include "client/files/csv/layout.h"
#include "client/files/types.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

// Neo4j has types that are text here: dates, points, and lists such as "string[]". Braces give options.
static ValueType heading_type(const char *name, Arena *arena) {
  static const char *const TEXTS[] = {"date", "time", "localtime", "datetime", "localdatetime", "duration", "point"};
  size_t size = strcspn(name, "[{");
  const char *base = arena_text(arena, name, size);
  ValueType type = type_named(base);
  for (size_t i = 0; i < COUNT_OF(TEXTS); i++)
    if (strcasecmp(base, TEXTS[i]) == 0) type = VALUE_STRING;
  return type != VALUE_NULL && name[size] == '[' ? VALUE_STRING : type;
}

// The last one outside brackets.
static const char *find_colon(const char *heading) {
  const char *colon = NULL;
  bool bracketed = *heading && strchr(")}", heading[strlen(heading) - 1]);
  for (const char *at = heading; *at && !(colon && bracketed && strchr("({", *at)); at++)
    if (*at == ':') colon = at;
  return colon;
}

// "km:float" is the attribute km, of that type. Of "person:ID" the attribute is person.
static void name_attribute(Field *field, bool is_id, Arena *arena, Builder *builder) {
  const char *name = field->heading, *colon = find_colon(name);
  if (colon && strcmp(colon, ":IGNORE") == 0) return;
  if (colon && colon > name) {
    field->column.type = is_id ? VALUE_STRING : heading_type(colon + 1, arena);
    if (field->column.type != VALUE_NULL) name = arena_text(arena, name, (size_t)(colon - name));
  }
  field->column.name = name;
  field->key = kinds_symbol(builder->kinds, name);
}

static bool gives_attribute(const Header *header, size_t i, const char *heading) {
  if (!*heading || i == header->label || i == header->edge_id) return false;
  if (i != header->ends[0] && i != header->ends[1]) return true;
  // An id that is a name too would be missed.
  return !header->of_edges && (heading_is(heading, "name") || (*heading != ':' && strchr(heading, ':')));
}

// As in ":START_ID(Person)".
static const char *id_space(const char *heading, Arena *arena) {
  const char *colon = strchr(heading, ':'), *open = colon ? strchr(colon, '(') : NULL;
  return open ? arena_text(arena, open + 1, strcspn(open + 1, ")")) : NULL;
}

// Headings must differ, and so must attributes. "label:string" may stand beside "label".
static const char *repeated_name(const Header *header, Kinds *kinds) {
  IdMap headings = {0}, keys = {0};
  const char *repeated = NULL;
  for (size_t i = 0; !repeated && i < header->fields.count; i++) {
    const Field *field = &header->fields.items[i];
    if (*field->heading && strcmp(field->heading, ":IGNORE") != 0 &&
        (*id_map_insert(&headings, kinds_symbol(kinds, field->heading)))++)
      repeated = field->heading;
    if (field->key != NO_LABEL && (*id_map_insert(&keys, field->key))++) repeated = field->column.name;
  }
  id_map_free(&headings);
  id_map_free(&keys);
  return repeated;
}

void header_add_column(Header *header, const char *cell, Builder *builder) {
  size_t number = header->fields.count + 1;
  char name[32];
  snprintf(name, sizeof name, "column%zu", number);
  Field field = {.heading = number == 1                      ? "source"
                            : number == 2                    ? "target"
                            : number == 3 && is_number(cell) ? "weight"
                                                             : arena_string(&header->arena, name)};
  if (number > 2) name_attribute(&field, false, &header->arena, builder);
  vector_push(&header->fields, field);
}

bool header_read(Header *header, const char *text, Rows *rows, Builder *builder) {
  header->label = header->direction = header->edge_id = NO_COLUMN;
  if (!layout_find(header, text, rows, builder)) return false;
  if (header->headless) {
    while (header->fields.count < 2) header_add_column(header, "", builder);
    return true;
  }
  for (size_t i = 0; i < rows->count; i++) rows->guarded |= strcmp(rows_cell(rows, i), GUARDED_HEADING) == 0;
  if (rows->guarded) { // so are the headings
    rows->next = (RowPlace){rows->origin, rows->line};
    rows_next(rows);
  }
  for (size_t end = 0; end < 2; end++)
    header->spaces[end] = id_space(rows_cell(rows, header->ends[end]), &header->arena);
  header->label = find_marked(rows, header->of_edges ? "type" : "label");
  header->several_labels = !header->of_edges && header->label != NO_COLUMN;
  if (header->label == NO_COLUMN) header->label = find_column(rows, "label");
  header->direction = header->of_edges ? find_column(rows, "type") : NO_COLUMN;
  if (header->direction == header->label) header->direction = NO_COLUMN;
  header->edge_id = header->of_edges ? find_column(rows, "id") : NO_COLUMN;
  if (header->edge_id != NO_COLUMN)
    builder_note(builder, rows->line, "the column of edge ids was left out; the heading 'id:string' would keep it");

  for (size_t i = 0; i < rows->count; i++) {
    Field field = {.heading = arena_string(&header->arena, rows_cell(rows, i))};
    if (gives_attribute(header, i, field.heading))
      name_attribute(&field, i == header->ends[0], &header->arena, builder);
    // The labels after the first would have nowhere to go.
    if (field.key != NO_LABEL && strcmp(field.column.name, "labels") == 0) header->several_labels = false;
    vector_push(&header->fields, field);
  }
  const char *repeated = repeated_name(header, builder->kinds);
  return !repeated || BUILDER_FAIL(builder, rows->line, "two columns are called '%.80s'", repeated);
}

void header_free(Header *header) {
  for (size_t i = 0; i < header->fields.count; i++) column_free(&header->fields.items[i].column);
  free(header->fields.items);
  arena_free(&header->arena);
}
