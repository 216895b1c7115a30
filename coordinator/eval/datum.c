#include "coordinator/eval/datum.h"

#include "coordinator/lang/limits.h"
#include "proto/base/text.h"

#include <inttypes.h>
#include <stdlib.h>

Datum datum_of_value(Value value) { return (Datum){type_of_value(value), .value = value}; }
Datum datum_of_count(uint64_t count) { return (Datum){TYPE_NUMBER, .value = value_integer((int64_t)count)}; }
Datum datum_of_grape(Grape *grape) { return (Datum){TYPE_GRAPE, .grape = grape}; }

Datum datum_new_list(Rows *rows) {
  List *list = memory_new(1, sizeof *list);
  *list = (List){1, rows, .weight = 1, .depth = 1};
  if (rows) rows->references++;
  return (Datum){TYPE_LIST, .list = list};
}

// In units of about the memory that a number takes as JSON.
static uint64_t weight_of(Datum datum) {
  if (datum.type & TYPE_GRAPES) return 16 + datum.grape->length;
  if (datum.type == TYPE_STRING) return 1 + strlen(datum.value.string) / 16;
  if (datum.type == TYPE_ROW) return 16 + datum.row->handles.size / 2;
  return datum.type == TYPE_LIST ? datum.list->weight : 1;
}

void list_add(List *list, Datum item) {
  list->weight += weight_of(item);
  if (item.type == TYPE_LIST && item.list->depth >= list->depth) list->depth = item.list->depth + 1;
  vector_push(&list->items, item);
}

bool list_fits(const List *list, Error *error) {
  if (list->depth > LIMIT_LIST_NESTING)
    return FAIL(error, STATUS_FAILED, "lists are nested deeper than the limit of %d levels", LIMIT_LIST_NESTING);
  return list->weight <= LIMIT_LIST_ITEMS ||
         FAIL(error, STATUS_FAILED, "this list is larger than the limit, which is that of %d numbers",
              LIMIT_LIST_ITEMS);
}

Datum datum_retain(Datum datum) {
  if (datum.type & TYPE_GRAPES) {
    grape_retain(datum.grape);
    grape_retain(datum.origin);
  }
  if (datum.type == TYPE_LIST) datum.list->references++;
  if (datum.type == TYPE_ROW) datum.rows->references++;
  return datum;
}

void rows_release(Rows *rows) {
  if (!rows || --rows->references) return;
  arena_free(&rows->arena);
  buffer_free(&rows->record);
  free(rows->rows.items);
  free(rows);
}

static void list_release(List *list) {
  if (--list->references) return;
  for (size_t i = 0; i < list->items.count; i++) datum_release(&list->items.items[i]);
  rows_release(list->rows);
  free(list->items.items);
  free(list);
}

void datum_release(Datum *datum) {
  if (datum->type & TYPE_GRAPES) {
    grape_release(datum->grape);
    grape_release(datum->origin);
  }
  if (datum->type == TYPE_LIST) list_release(datum->list);
  if (datum->type == TYPE_ROW) rows_release(datum->rows);
  *datum = (Datum){0};
}

Rows *datum_rows(Datum datum) {
  return datum.type == TYPE_ROW ? datum.rows : datum.type == TYPE_LIST ? datum.list->rows : NULL;
}

void datum_each_leaf(Datum datum, void (*visit)(void *context, Datum leaf), void *context) {
  if (datum.type != TYPE_LIST) visit(context, datum);
  for (size_t i = 0; datum.type == TYPE_LIST && i < datum.list->items.count; i++)
    datum_each_leaf(datum.list->items.items[i], visit, context);
}

static void count_leaf(void *count, Datum leaf) {
  (void)leaf;
  ++*(uint64_t *)count;
}

uint64_t datum_leaf_count(Datum datum) {
  uint64_t count = 0;
  datum_each_leaf(datum, count_leaf, &count);
  return count;
}

bool datum_equal(Datum a, Datum b) {
  if (a.type != b.type) return false;
  if (a.type != TYPE_LIST) return (a.type & TYPE_SCALAR) && value_identical(a.value, b.value);
  if (a.list->items.count != b.list->items.count) return false;
  for (size_t i = 0; i < a.list->items.count; i++)
    if (!datum_equal(a.list->items.items[i], b.list->items.items[i])) return false;
  return true;
}

Datum grape_sizes(const Grape *grape) {
  Datum sizes = datum_new_list(NULL);
  Element **elements = grape_elements(grape);
  for (size_t i = 0; i < grape->length; i++) list_add(sizes.list, datum_of_count(elements[i]->size));
  free(elements);
  return sizes;
}

json_t *row_json(const Row *row) { return json_loadb((const char *)row->handles.data, row->handles.size, 0, NULL); }

json_t *datum_json(Datum datum) {
  if (datum.type & TYPE_SCALAR) return value_json(datum.value);
  if (datum.type == TYPE_GRAPH_ID) return json_integer((json_int_t)datum.id);
  if (datum.type == TYPE_ROW)
    return json_pack("{sI so?}", "member", (json_int_t)datum.row->member, "handles", row_json(datum.row));
  if (datum.type == TYPE_LIST) {
    json_t *array = json_array();
    for (size_t i = 0; i < datum.list->items.count; i++)
      json_array_append_new(array, datum_json(datum.list->items.items[i]));
    return array;
  }
  Datum sizes = grape_sizes(datum.grape);
  json_t *json = json_pack("{sI so}", "graphs", (json_int_t)datum.grape->last->size, "steps", datum_json(sizes));
  datum_release(&sizes);
  const StateSpace *space = datum_space(datum);
  if (space)
    json_object_update_new(json, json_pack("{sI sI sI}", "states", (json_int_t)datum.grape->last->size, "transitions",
                                           (json_int_t)space->transitions, "deadlocks", (json_int_t)space->deadlocks));
  return json;
}

static void list_text(Buffer *out, const List *list, bool bare, size_t limit) {
  buffer_byte(out, '(');
  for (size_t i = 0; i < list->items.count; i++) {
    if (i) buffer_byte(out, ' ');
    if (out->size > limit) {
      buffer_print(out, "...");
      break;
    }
    datum_text(out, list->items.items[i], bare, limit);
  }
  buffer_byte(out, ')');
}

void datum_text(Buffer *out, Datum datum, bool bare, size_t limit) {
  if (datum.type == TYPE_NIL)
    buffer_print(out, "nil");
  else if (datum.type == TYPE_STRING && !bare)
    text_quoted(out, datum.value.string, '"');
  else if (datum.type & TYPE_SCALAR)
    value_text(out, datum.value);
  else if (datum.type == TYPE_GRAPH_ID)
    buffer_printf(out, "%" PRIu64, datum.id);
  else if (datum.type == TYPE_ROW)
    buffer_append(out, datum.row->handles.data, datum.row->handles.size);
  else if (datum.type == TYPE_LIST)
    list_text(out, datum.list, bare, limit);
  else
    buffer_printf(out, "<a grape with %" PRIu64 " graph%s>", datum.grape->last->size,
                  datum.grape->last->size == 1 ? "" : "s");
}
