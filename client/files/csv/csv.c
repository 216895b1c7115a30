// A list is read twice: first to learn the types of its columns, then to build from it.
#include "client/files/csv/csv.h"

#include "client/files/csv/header.h"
#include "client/files/json/item.h"
#include "coordinator/lang/report/guess.h"
#include "proto/base/text.h"

#include <stdlib.h>
#include <strings.h>

// A row of the node list that looks like a spreadsheet's totals. It is a node only if an edge names it.
typedef struct {
  Symbol id;
  Position position; // line 0 if there is none, or it has proved to be a node
} Totals;

// What the lists of one graph share.
typedef struct {
  Builder *builder;
  Totals totals;
  bool spaced;  // ids belong to Neo4j's id spaces
  bool pointed; // some id is a whole number with ".0" after it
  bool worded;  // some end of an edge is no whole number
  Buffer word;
  VECTOR(Attribute) attributes;
  JsonItems dicts;
} Lists;

typedef struct {
  Lists *all;
  Builder *builder;
  const char *file;
  Buffer text;
  Header header;
  Rows rows;
  size_t width;       // of the first row, if there are no headings
  bool has_direction; // some cell of that column is one
  Position misspelt;  // and this one nearly
  char misspelling[GUESS_MAX_BYTES + 1];
} List;

// Moves an error to a cell of the row in hand, and gives false.
static bool at_cell(const List *list, size_t i) {
  Position position = rows_position(&list->rows, i, list->file);
  list->builder->error->line = position.line;
  list->builder->error->column = position.column;
  return false;
}

static bool repeats_headings(const List *list) {
  const Header *header = &list->header;
  if (header->headless || list->rows.count != header->fields.count) return false;
  for (size_t i = 0; i < header->fields.count; i++)
    if (strcmp(rows_cell(&list->rows, i), header->fields.items[i].heading) != 0) return false;
  return true;
}

// Why a row that is not empty describes no node or edge, or NULL if it does.
static const char *aside(const List *list) {
  const Rows *rows = &list->rows;
  const char *first = rows_cell(rows, 0);
  if (rows->is_comment) return "a comment";
  if (rows->guarded) return NULL;
  // "#7" can be an id, so a comment is "#" and a space, or fills no other cell.
  if (first[0] == '#' && (first[1] == ' ' || (rows->count == 1 && list->header.fields.count > 1))) return "a comment";
  if (rows->count == 1 && strncmp(first, "```", 3) == 0) return "a Markdown fence";
  return repeats_headings(list) ? "a second row of headings" : NULL;
}

// NetworkX writes an edge's attributes so.
static bool ends_in_dict(const List *list) {
  return list->header.headless && list->rows.count == 3 && *rows_cell(&list->rows, 2) == '{';
}

// With no headings to go by, a row that may be something else than an edge is refused.
static bool widen(List *list) {
  const Rows *rows = &list->rows;
  if (rows->count < 2 || *rows->origins.items[1] == '{')
    return BUILDER_FAIL(list->builder, rows->line, "an edge needs two ends, but this row has only '%.80s'",
                        rows_cell(rows, 0));
  if (ends_in_dict(list)) return true;
  if (!list->width) list->width = rows->count;
  if (rows->separator == ANY_SPACES && rows->count != list->width && (rows->count > 3 || list->width > 3))
    return BUILDER_FAIL(
        list->builder, rows->line,
        "this row has %zu cells, but the first has %zu; a row must be one edge, and a name with a space needs quotes",
        rows->count, list->width);
  for (size_t i = 2; i < rows->count; i++) {
    const char *cell = rows_cell(rows, i);
    if (rows->separator == ANY_SPACES && !is_number(cell) && !is_gap(cell))
      return BUILDER_FAIL(list->builder, rows->line,
                          "'%.80s' follows the two ends, but is no number; put quotes around a name with a space, or "
                          "add a row of headings such as 'source target label'",
                          cell) ||
             at_cell(list, i);
    if (i == list->header.fields.count) header_add_column(&list->header, cell, list->builder);
  }
  return true;
}

static bool check_shape(List *list) {
  const Header *header = &list->header;
  const Rows *rows = &list->rows;
  if (header->headless && !widen(list)) return false;
  if (!header->headless && rows->count > header->fields.count)
    return BUILDER_FAIL(list->builder, rows->line,
                        "this row has %zu cells, but there are %zu headings; a cell with the separator in it, such as "
                        "a decimal comma, needs quotes",
                        rows->count, header->fields.count);
  for (size_t end = 0; end < 2; end++)
    if (!*rows_cell(rows, header->ends[end]))
      return BUILDER_FAIL(list->builder, rows->line,
                          "this row has nothing in the column '%.80s'; if it is a total or a remark, remove it",
                          header->fields.items[header->ends[end]].heading);
  if (!header->headless && rows->starts.count < header->fields.count)
    builder_note(list->builder, rows->line, "a row has fewer cells than there are headings; the last have no value");
  return true;
}

static bool is_undirected(const char *cell) { return strcasecmp(cell, "undirected") == 0; }

// A column of directions with a slip in it must not pass for an attribute.
static void observe_direction(List *list) {
  const char *cell = rows_cell(&list->rows, list->header.direction);
  if (!*cell) return;
  if (is_undirected(cell) || strcasecmp(cell, "directed") == 0) {
    list->has_direction = true;
    return;
  }
  Guess guess = {.written = cell};
  guess_offer_all(&guess, (const char *const[]){"directed", "undirected"}, 2);
  // "bidirected" and "director" are words of their own.
  if (!guess.best[0] || guess.distance > 1U + (strncasecmp(cell, "un", 2) == 0)) {
    list->header.direction = NO_COLUMN;
  } else if (!list->misspelt.line) {
    list->misspelt = rows_position(&list->rows, list->header.direction, list->file);
    text_copy(list->misspelling, sizeof list->misspelling, cell);
  }
}

// The length of a whole number without its ".0"; 0 for any other id.
static size_t whole_size(const char *id) {
  size_t sign = *id == '-', digits = strspn(id + sign, "0123456789");
  return digits && (!id[sign + digits] || strcmp(id + sign + digits, ".0") == 0) ? sign + digits : 0;
}

static void observe_id(List *list, const char *id) {
  size_t size = whole_size(id);
  list->all->pointed |= size && id[size];
  list->all->worded |= !size && list->header.of_edges && !is_gap(id);
}

static bool observe_row(List *list) {
  Header *header = &list->header;
  const Rows *rows = &list->rows;
  if (!check_shape(list)) return false;
  observe_direction(list);
  for (size_t end = 0; end < 2; end++) observe_id(list, rows_cell(rows, header->ends[end]));
  for (size_t i = 0; i < rows->count && !ends_in_dict(list); i++) {
    Field *field = &header->fields.items[i];
    const char *cell = rows_cell(rows, i);
    if (field->key != NO_LABEL) column_observe(&field->column, cell, rows->line);
    if (*field->heading || !*cell || i == header->ends[0]) continue;
    // pandas and R number their rows in a first column that has no heading.
    if (i > 0 || cell[strspn(cell, "0123456789")])
      return BUILDER_FAIL(list->builder, rows->line, "'%.80s' is in column %zu, which has no heading", cell, i + 1);
    builder_note(list->builder, rows->line, "a row number with no heading was left out");
  }
  return true;
}

static bool settle_columns(List *list) {
  Header *header = &list->header;
  if (list->misspelt.line && !list->has_direction) header->direction = NO_COLUMN;
  if (list->misspelt.line && header->direction != NO_COLUMN)
    return FAIL_AT(
        list->builder->error, STATUS_INVALID, list->misspelt,
        "'%s' is neither Directed nor Undirected; if this column is an attribute, write its heading as 'type:string'",
        list->misspelling);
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
  bool named = names_totals(rows_cell(&list->rows, list->header.ends[0])), has_empty_cell = false;
  for (size_t i = 0; named && i < list->header.fields.count; i++) has_empty_cell |= !*rows_cell(&list->rows, i);
  return has_empty_cell;
}

// pandas writes the ids of a column with a gap in it as floats. Gives the spelling that came first.
static const char *first_spelling(List *list, const char *id) {
  Lists *all = list->all;
  if (!all->pointed || all->worded || !list->header.of_edges || builder_knows(list->builder, id)) return id;
  size_t size = whole_size(id);
  buffer_printf(&all->word, "%.*s%s", (int)size, id, id[size] ? "" : ".0");
  if (!builder_knows(list->builder, buffer_string(&all->word))) return id;
  if (!list->builder->ids_merged)
    builder_note(list->builder, list->rows.line,
                 "the ids '%.80s' and '%.80s' are one node, and so are others like them", buffer_string(&all->word),
                 id);
  list->builder->ids_merged = true;
  return buffer_string(&all->word);
}

static Symbol id_of(List *list, size_t end) {
  Builder *builder = list->builder;
  const char *cell = rows_cell(&list->rows, list->header.ends[end]), *space = list->header.spaces[end];
  list->all->word.size = 0;
  if (!list->all->spaced || !space) return builder_id(builder, first_spelling(list, cell), list->rows.line);
  buffer_printf(&list->all->word, "%s (%s)", cell, space);
  Symbol id = builder_id(builder, buffer_string(&list->all->word), list->rows.line);
  builder->uses.items[id].name = kinds_symbol(builder->kinds, cell);
  return id;
}

static bool describe_row(List *list, Described *item) {
  const Header *header = &list->header;
  const Rows *rows = &list->rows;
  Builder *builder = list->builder;
  Lists *all = list->all;
  all->attributes.count = all->word.size = 0;
  const char *label = rows_cell(rows, header->label);
  if (header->several_labels && strchr(label, ';')) {
    builder_note(builder, rows->line, "a node has several labels: the first is its label, and 'labels' has them all");
    vector_push(&all->attributes, (Attribute){kinds_symbol(builder->kinds, "labels"), value_string(label)});
    buffer_append(&all->word, label, strcspn(label, ";"));
    label = buffer_string(&all->word);
  }
  for (size_t i = 0; i < rows->count; i++) {
    const Field *field = &header->fields.items[i];
    Attribute attribute = {.key = field->key};
    if (field->key == NO_LABEL) continue;
    if (!column_value(&field->column, rows_cell(rows, i), rows->line, builder, &attribute.value))
      return at_cell(list, i);
    vector_push(&all->attributes, attribute);
  }
  *item = (Described){rows->line, *label ? label : NULL, all->attributes.items, all->attributes.count};
  return true;
}

static bool build_node(List *list) {
  Symbol id = id_of(list, 0);
  if (!list->rows.guarded && looks_like_totals(list))
    list->all->totals = (Totals){id, {list->file, list->rows.line, 1}};
  Described node;
  return describe_row(list, &node) && builder_node(list->builder, id, &node);
}

static bool build_edge(List *list) {
  const Rows *rows = &list->rows;
  Symbol source = id_of(list, 0), target = id_of(list, 1);
  if (source == list->all->totals.id || target == list->all->totals.id) list->all->totals.position.line = 0;
  Described edge;
  if (!ends_in_dict(list))
    return describe_row(list, &edge) &&
           builder_edge(list->builder, source, target, !is_undirected(rows_cell(rows, list->header.direction)), &edge);
  json_t *dict = json_of_python(rows_cell(rows, 2));
  if (!dict)
    return BUILDER_FAIL(list->builder, rows->line, "cannot read this as a Python dict of plain values") ||
           at_cell(list, 2);
  edge = json_item(&list->all->dicts, dict, (const char *const[]){"label", NULL}, rows->line);
  bool built = builder_edge(list->builder, source, target, true, &edge);
  json_decref(dict);
  return built;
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

static bool open_list(List *list, const CsvFile *file, Lists *all) {
  list->all = all;
  list->builder = all->builder;
  list->file = all->builder->file = file->name;
  return builder_decode(list->builder, file->bytes, &list->text) &&
         header_read(&list->header, buffer_string(&list->text), &list->rows, list->builder);
}

static bool read_list(List *list) {
  list->builder->file = list->file;
  RowPlace body = list->rows.next;
  if (!each_row(list, observe_row, true) || !settle_columns(list)) return false;
  list->rows.next = body;
  return each_row(list, list->header.of_edges ? build_edge : build_node, false);
}

static void list_free(List *list) {
  header_free(&list->header);
  rows_free(&list->rows);
  buffer_free(&list->text);
}

static void want_first_ends(List *edges, Header *nodes) {
  RowPlace body = edges->rows.next;
  while (rows_next(&edges->rows) && (!edges->rows.count || aside(edges))) continue;
  for (size_t end = 0; end < 2 && edges->rows.count; end++)
    nodes->wanted[end] = arena_string(&nodes->arena, rows_cell(&edges->rows, edges->header.ends[end]));
  edges->rows.next = body;
}

// Id spaces count unless one side of the join knows nothing of them.
static bool read_nodes(List *edges, const CsvFile *file, bool first) {
  Builder *builder = edges->builder;
  List nodes = {0};
  want_first_ends(edges, &nodes.header);
  bool read = open_list(&nodes, file, edges->all);
  if (read) {
    if (first) edges->all->spaced &= nodes.header.spaces[0] != NULL;
    builder->implies_nodes = builder->notes_implied = file->guessed;
    read = read_list(&nodes);
    if (!read && file->guessed)
      error_prefix(builder->error, "this seems to be the node list (:nodes [] would do without it), but ");
  } else if (file->guessed) {
    builder_note(builder, 0, "this was not taken for the node list, so the nodes are bare: %.300s",
                 builder->error->message);
    read = true;
  }
  list_free(&nodes);
  return read;
}

// A list that was found by its name alone belongs to another graph if the edges name none of its nodes.
static void confirm_guess(Builder *builder, const CsvFile *nodes) {
  Graph *graph = builder->graph;
  const char *file = builder->file;
  bool named = !graph->edge_count;
  for (uint32_t i = 0; !named && i < graph->edge_count; i++)
    named = builder->uses.items[graph->edges[i].source].node != NO_ITEM ||
            builder->uses.items[graph->edges[i].target].node != NO_ITEM;
  builder->file = nodes->name;
  builder_note(builder, 0,
               named ? "this was taken for the node list; :nodes [] would do without it"
                     : "this was not taken for the node list, so the nodes are bare: the edges name none of its ids");
  builder->file = file;
  if (named) return;
  for (size_t id = 0; id < builder->uses.count; id++) builder->uses.items[id].node = NO_ITEM;
  graph->node_count = 0;
  builder->notes_implied = false;
}

bool csv_read(Builder *builder, const CsvFile *edge_file, const CsvFile *nodes, size_t node_list_count) {
  Lists all = {.builder = builder, .dicts.builder = builder};
  List edges = {.header.of_edges = true};
  builder->implies_nodes = true;
  bool read = open_list(&edges, edge_file, &all);
  all.spaced = edges.header.spaces[0] || edges.header.spaces[1];
  for (size_t i = 0; read && i < node_list_count; i++) read = read_nodes(&edges, &nodes[i], i == 0);
  read = read && read_list(&edges);
  if (read && builder->notes_implied) confirm_guess(builder, nodes);
  if (read && all.totals.position.line && builder->graph->node_count)
    read = FAIL_AT(builder->error, STATUS_INVALID, all.totals.position,
                   "this looks like a row of totals; remove it, or if it is a node, give it another id");
  list_free(&edges);
  buffer_free(&all.word);
  free(all.attributes.items);
  json_items_free(&all.dicts);
  return read;
}
