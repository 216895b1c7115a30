#include "client/files/csv/header.h"

#include "client/files/types.h"

#include <stdlib.h>
#include <strings.h>

enum { MAX_TITLE_LINES = 100 };

// In the order of preference. Headings are compared by their letters and digits alone, so these cover Neo4j's
// ":START_ID" and SNAP's "# FromNodeId".
static const char *const END_NAMES[][2] = {
    {"source", "target"},     {"startid", "endid"},
    {"sourceid", "targetid"}, {"source", "destination"},
    {"src", "dst"},           {"src", "dest"},
    {"src", "tar"},           {"src", "tgt"},
    {"from", "to"},           {"fromnodeid", "tonodeid"},
    {"fromid", "toid"},       {"node1", "node2"},
};
static const char *const ID_NAMES[] = {"id", "nodeid", "node", "name"};

static bool is_letter_or_digit(char c) {
  return (c >= '0' && c <= '9') || ((c | 0x20) >= 'a' && (c | 0x20) <= 'z') || (uint8_t)c >= 0x80;
}

// Neo4j's id space, as in ":START_ID(Person)", is no part of the name.
static bool heading_is(const char *heading, const char *name) {
  const char *end = heading + (*heading == ':' ? strcspn(heading, "(") : strlen(heading));
  for (; heading < end; heading++)
    if (is_letter_or_digit(*heading) && (*heading | 0x20) != *name++) return false;
  return !*name;
}

// A heading that is exactly the name goes before one that only resembles it.
static size_t find_column(const Rows *rows, const char *name) {
  size_t found = NO_COLUMN;
  for (size_t i = 0; i < rows->count; i++) {
    if (strcmp(rows_cell(rows, i), name) == 0) return i;
    if (found == NO_COLUMN && heading_is(rows_cell(rows, i), name)) found = i;
  }
  return found;
}

// Neo4j marks a column's purpose after a colon: "person:ID", ":LABEL", ":TYPE".
static size_t find_marked(const Rows *rows, const char *mark) {
  for (size_t i = 0; i < rows->count; i++) {
    const char *colon = strchr(rows_cell(rows, i), ':');
    if (colon && heading_is(colon, mark)) return i;
  }
  return NO_COLUMN;
}

static bool find_ends(Header *header, const Rows *rows) {
  size_t *ends = header->ends;
  if (!header->of_edges) {
    ends[0] = find_marked(rows, "id");
    for (size_t i = 0; ends[0] == NO_COLUMN && i < COUNT_OF(ID_NAMES); i++) ends[0] = find_column(rows, ID_NAMES[i]);
    ends[1] = ends[0];
    return ends[0] != NO_COLUMN;
  }
  for (size_t i = 0; i < COUNT_OF(END_NAMES); i++) {
    for (size_t end = 0; end < 2; end++) ends[end] = find_column(rows, END_NAMES[i][end]);
    if (ends[0] != NO_COLUMN && ends[1] != NO_COLUMN) return true;
  }
  return false;
}

// The separator is the one that makes a row of headings of this line, with the most cells.
static bool try_line(Header *header, RowPlace place, const char *separators, Rows *rows) {
  char best = 0;
  size_t most = 0;
  for (; *separators; separators++) {
    rows->next = place;
    rows->separator = *separators;
    if (rows_next(rows) && rows->starts.count > most && find_ends(header, rows)) {
      best = *separators;
      most = rows->starts.count;
    }
  }
  if (!best) return false;
  rows->next = place;
  rows->separator = best;
  return rows_next(rows) && find_ends(header, rows);
}

static bool find_headings(Header *header, const char *text, Rows *rows, Builder *builder) {
  RowPlace place = {text, 1};
  char separators[] = ",;\t|";
  if (strncasecmp(text, "sep=", 4) == 0 && text[4] && strchr(",;\t|: ", text[4])) { // Excel's hint
    memcpy(separators, (char[]){text[4], 0}, 2);
    place = line_after(place);
  }
  uint32_t first = 0;
  for (; *place.at && place.line <= MAX_TITLE_LINES; place = line_after(place)) {
    if (try_line(header, place, separators, rows)) {
      if (first) builder_note(builder, first, "what stands above the headings on line %u was left out", place.line);
      return true;
    }
    if (!first && !strchr("\r\n", place.at[strspn(place.at, ",;\t| \"")])) first = place.line;
  }
  if (!first) return BUILDER_FAIL(builder, 0, "the file is empty");
  if (!header->of_edges) return BUILDER_FAIL(builder, first, "a node list needs a row of headings with 'id' in it");
  return BUILDER_FAIL(builder, first,
                      "an edge list needs a row of headings with 'source' and 'target' in it, with commas, semicolons, "
                      "tabs or bars between them");
}

// "km:float" is the attribute km, of that type. Of "person:ID" the attribute is person.
static void name_attribute(Field *field, bool is_id, Arena *arena, Builder *builder) {
  const char *name = field->heading, *colon = strrchr(name, ':');
  if (colon && colon > name) {
    field->column.type = is_id ? VALUE_STRING : type_named(colon + 1);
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

// Headings must differ, and so must attributes. "label:string" may stand beside "label".
static const char *repeated_name(const Header *header, Kinds *kinds) {
  IdMap headings = {0}, keys = {0};
  const char *repeated = NULL;
  for (size_t i = 0; !repeated && i < header->fields.count; i++) {
    const Field *field = &header->fields.items[i];
    if (*field->heading && (*id_map_insert(&headings, kinds_symbol(kinds, field->heading)))++)
      repeated = field->heading;
    if (field->key != NO_LABEL && (*id_map_insert(&keys, field->key))++) repeated = field->column.name;
  }
  id_map_free(&headings);
  id_map_free(&keys);
  return repeated;
}

bool header_read(Header *header, const char *text, Rows *rows, Builder *builder) {
  if (!find_headings(header, text, rows, builder)) return false;
  header->label = find_marked(rows, header->of_edges ? "type" : "label");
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
    vector_push(&header->fields, field);
  }
  const char *repeated = repeated_name(header, builder->kinds);
  return !repeated || BUILDER_FAIL(builder, rows->line, "two columns are called '%.80s'", repeated);
}

void header_free(Header *header) {
  free(header->fields.items);
  arena_free(&header->arena);
}
