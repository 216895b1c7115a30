// Runs queries, and sends their rows to files. The journal keeps their rows, since the graphs may be gone when a run is
// replayed.
#include "coordinator/eval/evaluator.h"
#include "proto/base/account.h"

#include <stdlib.h>

// `_any?` is these two: a row for each node, and one for each edge with its ends.
static const Item ANY_ITEMS[] = {
    {.name = "n"}, {.name = "m"}, {.name = "e", .is_edge = true, .source = 0, .target = 1}};
static const Definition ANY_NODE = {DEFINITION_QUERY, "_any?", .item_count = 1, .items = ANY_ITEMS,
                                    .pattern = {.item_count = 1}};
static const Definition ANY_EDGE = {DEFINITION_QUERY, "_any?", .item_count = 3, .items = ANY_ITEMS,
                                    .pattern = {.item_count = 3}};

typedef struct {
  const Call *queries;
  size_t query_count;
  const Element *element;
  Buffer *record;
  size_t row_count;
} Gathering;

static bool gather_row(void *user, uint64_t place, GraphId graph, Slice json, Error *error) {
  Gathering *g = user;
  if (++g->row_count > LIMIT_LIST_ITEMS || g->record->size + json.size > LIMIT_ROWS_BYTES)
    return FAIL(error, STATUS_FAILED,
                "`%s` gives more than the limit of %d rows or %d MB; narrow it, or `select` fewer graphs first",
                g->queries[0].definition->name, LIMIT_LIST_ITEMS, LIMIT_ROWS_BYTES >> 20);
  buffer_varint(g->record, place);
  buffer_varint(g->record, graph);
  buffer_sized(g->record, json);
  account_expect(2 * g->record->size); // the journal's copy, and the store's
  return true;
}

static bool gather(Context *context, void *user, Buffer *record, Error *error) {
  Gathering *g = user;
  g->record = record;
  for (size_t i = 0; i < g->query_count; i++)
    if (!context_query(context, g->queries[i], g->element, gather_row, g, error)) return false;
  return true;
}

static int compare_rows(const void *a, const void *b) {
  const Row *x = a, *y = b;
  if (x->member != y->member) return x->member < y->member ? -1 : 1;
  return x->handles.data < y->handles.data ? -1 : x->handles.data > y->handles.data;
}

static Datum by_member(Rows *rows) {
  Datum members = datum_new_list(rows);
  for (size_t i = 0; i < rows->rows.count;) {
    Datum member = datum_new_list(rows);
    for (uint64_t place = rows->rows.items[i].member; i < rows->rows.count && rows->rows.items[i].member == place; i++)
      list_add(member.list, datum_retain((Datum){TYPE_ROW, .rows = rows, .row = &rows->rows.items[i]}));
    list_add(members.list, member);
  }
  return members;
}

static bool fill(Evaluator *e, Rows *rows, Gathering gathering, Datum *result) {
  bool gathered = context_journalled(e->context, gather, &gathering, &rows->record, e->error);
  account_expect(0);
  if (!gathered) return false;
  rows->member_count = gathering.element->size;
  Cursor in = cursor_over(buffer_slice(&rows->record));
  while (cursor_left(&in)) {
    Row row = {.member = cursor_varint(&in)};
    row.graph = cursor_varint(&in);
    row.handles = cursor_sized(&in);
    vector_push(&rows->rows, row);
  }
  if (in.failed) return FAIL(e->error, STATUS_UNAVAILABLE, "the store is damaged: a query's rows cannot be read");
  if (gathering.query_count > 1 && rows->rows.count)
    qsort(rows->rows.items, rows->rows.count, sizeof(Row), compare_rows);
  *result = by_member(rows);
  return true;
}

static Rows *rows_new(void) {
  Rows *rows = memory_new(1, sizeof *rows);
  rows->references = 1;
  return rows;
}

bool rows_of_query(Evaluator *e, const Term *call, const Element *element, Datum *result) {
  Rows *rows = rows_new();
  bool ok = bind_call(e, &rows->arena, call, &rows->query) &&
            fill(e, rows, (Gathering){&rows->query, 1, .element = element}, result);
  rows_release(rows);
  return ok;
}

bool rows_of_everything(Evaluator *e, const Element *element, Datum *result) {
  const Call queries[] = {{&ANY_NODE, NULL}, {&ANY_EDGE, NULL}};
  Rows *rows = rows_new();
  rows->query = queries[1];
  bool ok = fill(e, rows, (Gathering){queries, COUNT_OF(queries), .element = element}, result);
  rows_release(rows);
  return ok;
}

typedef struct {
  Evaluator *evaluator;
  json_t *event, *page;
  size_t page_bytes;
  bool ok;
} Sending;

static void send_page(Sending *sending, bool more) {
  json_t *event = json_copy(sending->event);
  json_object_set_new(event, "rows", sending->page);
  if (more) json_object_set_new(event, "more", json_true());
  context_emit(sending->evaluator->context, event);
  json_object_del(sending->event, "columns");
  sending->page = more ? json_array() : NULL;
  sending->page_bytes = 0;
}

static void send_row(void *context, Datum row) {
  enum { PAGE_ROWS = 5000, PAGE_BYTES = 1 << 20 };
  Sending *sending = context;
  if (!sending->ok) return;
  json_array_append_new(sending->page, datum_json(row));
  sending->page_bytes += row.row->handles.size;
  if (json_array_size(sending->page) < PAGE_ROWS && sending->page_bytes < PAGE_BYTES) return;
  send_page(sending, true);
  sending->ok = pace_tick(context_pace(sending->evaluator->context), sending->evaluator->error);
}

static json_t *column_names(const Definition *query) {
  json_t *names = json_array();
  for (uint32_t i = 0; i < query->column_count; i++) json_array_append_new(names, json_string(query->columns[i].key));
  for (uint32_t i = 0; !query->column_count && i < query->pattern.item_count; i++)
    json_array_append_new(names, json_string(query->items[i].name));
  return names;
}

bool rows_harvest(Evaluator *e, Datum value, json_t *event) {
  const Rows *rows = datum_rows(value);
  if (!rows)
    return FAIL(e->error, STATUS_FAILED, "`harvest` needs a grape, or the rows of a query, but gets another list");
  json_object_set_new(event, "columns", column_names(rows->query.definition));
  json_object_set_new(event, "graphs", json_integer((json_int_t)rows->member_count));
  Sending sending = {e, event, json_array(), .ok = true};
  datum_each_leaf(value, send_row, &sending);
  if (sending.ok) send_page(&sending, false);
  json_decref(sending.page);
  return sending.ok;
}
