// A list is read twice: first to learn the types of its columns, then to build from it.
#include "client/files/csv/csv.h"

#include "client/files/csv/header.h"

#include <stdlib.h>
#include <strings.h>

// A row of the node list that looks like a spreadsheet's totals. It is a node only if an edge names it.
typedef struct {
  Symbol id;
  uint32_t line; // 0 if there is none, or it has proved to be a node
} Totals;

typedef struct {
  Builder *builder;
  Header header;
  Rows rows;
  VECTOR(Attribute) attributes;
  Totals *totals;
} List;

static bool repeats_headings(const List *list) {
  const Header *header = &list->header;
  if (list->rows.count != header->fields.count) return false;
  for (size_t i = 0; i < header->fields.count; i++)
    if (strcmp(rows_cell(&list->rows, i), header->fields.items[i].heading) != 0) return false;
  return true;
}

// Why a row that is not empty describes no node or edge, or NULL if it does.
static const char *aside(const List *list) {
  const Rows *rows = &list->rows;
  const char *first = rows_cell(rows, 0);
  // "#7" can be an id, so a comment is "#" and a space, or fills no other cell.
  if (first[0] == '#' && (first[1] == ' ' || (rows->count == 1 && list->header.fields.count > 1))) return "a comment";
  if (rows->count == 1 && strncmp(first, "```", 3) == 0) return "a Markdown fence";
  return repeats_headings(list) ? "a second row of headings" : NULL;
}

static bool check_shape(List *list) {
  const Header *header = &list->header;
  const Rows *rows = &list->rows;
  if (rows->count > header->fields.count)
    return BUILDER_FAIL(list->builder, rows->line,
                        "this row has %zu cells, but there are %zu headings; a cell with the separator in it, such as "
                        "a decimal comma, needs quotes",
                        rows->count, header->fields.count);
  for (size_t end = 0; end < 2; end++)
    if (!*rows_cell(rows, header->ends[end]))
      return BUILDER_FAIL(list->builder, rows->line,
                          "this row has nothing in the column '%.80s'; if it is a total or a remark, remove it",
                          header->fields.items[header->ends[end]].heading);
  if (rows->starts.count < header->fields.count)
    builder_note(list->builder, rows->line, "a row has fewer cells than there are headings; the last have no value");
  return true;
}

static bool is_undirected(const char *cell) { return strcasecmp(cell, "undirected") == 0; }

static bool observe_row(List *list) {
  Header *header = &list->header;
  const Rows *rows = &list->rows;
  if (!check_shape(list)) return false;
  const char *direction = rows_cell(rows, header->direction);
  if (*direction && !is_undirected(direction) && strcasecmp(direction, "directed") != 0) header->direction = NO_COLUMN;
  for (size_t i = 0; i < rows->count; i++) {
    Field *field = &header->fields.items[i];
    const char *cell = rows_cell(rows, i);
    if (field->key != NO_LABEL) column_observe(&field->column, cell, rows->line);
    if (*field->heading || !*cell) continue;
    // pandas and R number their rows in a first column that has no heading.
    if (i > 0 || cell[strspn(cell, "0123456789")])
      return BUILDER_FAIL(list->builder, rows->line, "'%.80s' is in column %zu, which has no heading", cell, i + 1);
    builder_note(list->builder, rows->line, "a row number with no heading was left out");
  }
  return true;
}

static bool settle_columns(List *list) {
  Header *header = &list->header;
  if (header->direction != NO_COLUMN) header->fields.items[header->direction].key = NO_LABEL;
  bool needed[MARK_COUNT] = {false};
  for (size_t i = 0; i < header->fields.count; i++)
    for (DecimalMark mark = 0; mark < MARK_COUNT; mark++)
      needed[mark] |= column_needs_mark(&header->fields.items[i].column, mark);
  DecimalMark usual = needed[MARK_POINT] == needed[MARK_COMMA] ? MARK_COUNT
                      : needed[MARK_POINT]                     ? MARK_POINT
                                                               : MARK_COMMA;
  for (size_t i = 0; i < header->fields.count; i++) {
    Field *field = &header->fields.items[i];
    if (field->key != NO_LABEL && !column_settle(&field->column, usual, list->rows.separator, list->builder))
      return false;
  }
  return true;
}

static bool looks_like_totals(const List *list) {
  static const char *const WORDS[] = {"total", "totals", "total:", "grand total", "sum", "summe", "gesamt"};
  bool named = false, has_empty_cell = false;
  for (size_t i = 0; i < COUNT_OF(WORDS); i++)
    named |= strcasecmp(rows_cell(&list->rows, list->header.ends[0]), WORDS[i]) == 0;
  for (size_t i = 0; named && i < list->header.fields.count; i++) has_empty_cell |= !*rows_cell(&list->rows, i);
  return has_empty_cell;
}

static bool build_row(List *list) {
  const Header *header = &list->header;
  const Rows *rows = &list->rows;
  Builder *builder = list->builder;
  list->attributes.count = 0;
  for (size_t i = 0; i < rows->count; i++) {
    const Field *field = &header->fields.items[i];
    Attribute attribute = {.key = field->key};
    if (field->key == NO_LABEL) continue;
    if (!column_value(&field->column, rows_cell(rows, i), rows->line, builder, &attribute.value)) return false;
    vector_push(&list->attributes, attribute);
  }
  const char *label = rows_cell(rows, header->label);
  Described item = {rows->line, *label ? label : NULL, list->attributes.items, list->attributes.count};
  Symbol first = builder_id(builder, rows_cell(rows, header->ends[0]), rows->line);
  if (!header->of_edges) {
    if (looks_like_totals(list)) *list->totals = (Totals){first, rows->line};
    return builder_node(builder, first, &item);
  }
  Symbol second = builder_id(builder, rows_cell(rows, header->ends[1]), rows->line);
  if (first == list->totals->id || second == list->totals->id) list->totals->line = 0;
  return builder_edge(builder, first, second, !is_undirected(rows_cell(rows, header->direction)), &item);
}

static bool each_row(List *list, bool (*visit)(List *list), bool note_asides) {
  Rows *rows = &list->rows;
  while (rows_next(rows)) {
    if (!rows->count) continue;
    const char *what = aside(list);
    if (what && note_asides) builder_note(list->builder, rows->line, "%s was left out", what);
    if (!what && !visit(list)) return false;
  }
  return !rows->problem || BUILDER_FAIL(list->builder, rows->line, "%s", rows->problem);
}

static bool read_list(const CsvFile *file, bool of_edges, Totals *totals, Builder *builder) {
  builder->file = file->name;
  List list = {.builder = builder, .header.of_edges = of_edges, .totals = totals};
  Buffer text = {0};
  bool read = builder_decode(builder, file->bytes, &text) &&
              header_read(&list.header, buffer_string(&text), &list.rows, builder);
  RowPlace body = list.rows.next;
  read = read && each_row(&list, observe_row, true) && settle_columns(&list);
  list.rows.next = body;
  read = read && each_row(&list, build_row, false);
  header_free(&list.header);
  rows_free(&list.rows);
  free(list.attributes.items);
  buffer_free(&text);
  return read;
}

bool csv_read(const CsvFile *edges, const CsvFile *nodes, Kinds *kinds, Graph *graph, Buffer *notes, Error *error) {
  Builder builder = builder_start(edges->name, kinds, graph, error);
  builder.implies_nodes = !nodes;
  if (!nodes) builder_note(&builder, 0, "there is no node list, so the nodes have no labels, names or attributes");
  Totals totals = {0};
  bool read = (!nodes || read_list(nodes, false, &totals, &builder)) && read_list(edges, true, &totals, &builder);
  if (read && nodes && totals.line)
    read = FAIL_AT(error, STATUS_INVALID, ((Position){nodes->name, totals.line, 1}),
                   "this looks like a row of totals; remove it, or if it is a node, give it another id");
  return builder_finish(&builder, read, notes);
}
