// The events that carry results and messages.
#include "coordinator/eval/evaluator.h"
#include "coordinator/eval/spaces.h"

#include "proto/base/text.h"

#include <inttypes.h>
#include <stdlib.h>

// A person reads no more of a value; its JSON has all of it.
enum { TEXT_BYTES = 1 << 20 };
// A "rows" event ends at either of these.
enum { PAGE_ROWS = 5000, PAGE_BYTES = 1 << 20 };

void emit_text(Evaluator *e, const char *kind, const char *format, ...) {
  Buffer text = {0};
  va_list arguments;
  va_start(arguments, format);
  buffer_vprintf(&text, format, arguments);
  va_end(arguments);
  context_emit(e->context, json_pack("{ss ss}", "event", kind, "text", buffer_string(&text)));
  buffer_free(&text);
}

void emit_note_at(Evaluator *e, Sources *sources, Position position, const char *severity, const char *message) {
  Buffer text = {0};
  sources_show(sources, &text, position, severity, message);
  text.size--; // the last line feed
  emit_text(e, "note", "%s", buffer_string(&text));
  buffer_free(&text);
}

// What every form's JSON starts with. Only a form of a loaded file names its file.
static json_t *line_json(const Evaluator *e) {
  json_t *json = json_pack("{sI}", "line", (json_int_t)e->form.line);
  if (e->form.file && strcmp(e->form.file, e->submission->program.name) != 0)
    json_object_set_new(json, "file", json_string(e->form.file));
  return json;
}

typedef struct {
  json_t *(*json_of)(Datum row);
  json_t *shown;
  uint64_t count, bytes;
} RowList;

static void list_row(void *context, Datum row) {
  RowList *list = context;
  list->bytes += row.row->handles.size;
  if (++list->count <= LIMIT_SHOWN_ROWS && list->bytes <= LIMIT_SHOWN_ROWS_BYTES)
    json_array_append_new(list->shown, list->json_of(row));
}

static RowList first_rows(Datum rows, json_t *(*json_of)(Datum row)) {
  RowList list = {json_of, .shown = json_array()};
  datum_each_leaf(rows, list_row, &list);
  return list;
}

json_t *shown_rows(Evaluator *e, Datum rows, json_t *(*json_of)(Datum row)) {
  RowList list = first_rows(rows, json_of);
  if (json_array_size(list.shown) < list.count)
    emit_text(e, "note",
              "line %u: only the first %zu of %" PRIu64 " rows are kept for display; `run --json` lists them all",
              e->form.line, json_array_size(list.shown), list.count);
  return list.shown;
}

typedef struct {
  Evaluator *evaluator;
  uint64_t skipped, left; // rows
  json_t *page;
  size_t page_bytes;
  bool ok;
} RowPages;

static void add_to_page(void *context, Datum row) {
  RowPages *pages = context;
  Evaluator *e = pages->evaluator;
  if (pages->skipped || !pages->ok) {
    pages->skipped -= pages->ok;
    return;
  }
  if (!pages->page) pages->page = json_array();
  json_array_append_new(pages->page, datum_json(row));
  pages->page_bytes += row.row->handles.size;
  if (--pages->left && json_array_size(pages->page) < PAGE_ROWS && pages->page_bytes < PAGE_BYTES) return;
  context_emit(e->context, json_pack("{ss so}", "event", "rows", "matches", pages->page));
  pages->page = NULL;
  pages->page_bytes = 0;
  pages->ok = pace_tick(context_pace(e->context), e->error);
}

// Emits a query's result, and then what it omits if the client wants that.
static bool emit_rows(Evaluator *e, Datum rows, json_t *json, json_t *event) {
  bool all = e->submission->all_rows;
  json_t *matches = all ? first_rows(rows, datum_json).shown : shown_rows(e, rows, datum_json);
  uint64_t count = datum_leaf_count(rows), omitted = count - json_array_size(matches);
  json_object_set_new(json, "rows", json_integer((json_int_t)count));
  if (omitted) json_object_set_new(json, "omitted", json_integer((json_int_t)omitted));
  json_object_set_new(json, "matches", matches);
  if (all && omitted) json_object_set_new(event, "continued", json_true());
  context_emit(e->context, event);
  RowPages pages = {e, .skipped = count - omitted, .left = omitted, .ok = true};
  if (all && omitted) datum_each_leaf(rows, add_to_page, &pages);
  return pages.ok;
}

static void describe_grape(Evaluator *e, Datum datum, uint64_t derived, json_t *json, json_t *event) {
  const Grape *grape = datum.grape;
  json_object_update_new(json, datum_json(datum));
  json_object_set_new(json, "derived", json_integer((json_int_t)derived));
  json_t *duplicates = json_array();
  Element **elements = grape_elements(grape);
  for (size_t i = 0; i < grape->length; i++)
    json_array_append_new(duplicates, json_integer((json_int_t)elements[i]->duplicates));
  free(elements);
  json_object_set_new(event, "duplicates", duplicates);
  json_object_set_new(event, "grape", json_integer((json_int_t)context_keep(e->context, grape)));
  hold_members(e, grape->last, e->submission->hold);
  if (e->submission->hold) hold_transitions(e, grape);
}

static void describe_value(Datum value, json_t *json, json_t *event) {
  Buffer text = {0};
  datum_text(&text, value, false, TEXT_BYTES);
  json_object_set_new(json, "value", datum_json(value));
  json_object_set_new(event, "text", json_string(buffer_string(&text)));
  buffer_free(&text);
}

static void emit_emptiness(Evaluator *e, const StepPlace *step) {
  Buffer message = {0};
  if (step)
    buffer_printf(&message, "no graphs are left after `%s`", step->name);
  else
    buffer_print(&message, "this form ends with no graphs");
  emit_note_at(e, &e->session->program.sources, step ? step->position : e->form, "note", buffer_string(&message));
  buffer_free(&message);
}

bool emit_result(Evaluator *e, const Term *term, Datum value, uint64_t derived, double seconds) {
  json_t *json = line_json(e), *event = json_pack("{ss so sf}", "event", "result", "json", json, "seconds", seconds);
  if (datum_rows(value)) return emit_rows(e, value, json, event);
  if (value.type & TYPE_GRAPES)
    describe_grape(e, value, derived, json, event);
  else
    describe_value(value, json, event);
  explain_value(e, value, event);
  if (term->kind == TERM_FUNCTION && term->function == FUNCTION_VIEW) json_object_set_new(event, "drawn", json_true());
  context_emit(e->context, event);
  // An `expect` that passed knows what it got.
  if (value.type == TYPE_GRAPE && !value.grape->last->size && term->kind != TERM_EXPECT)
    emit_emptiness(e, value.emptied_by);
  return true;
}

void emit_error(Evaluator *e, const Error *error, const char *report) {
  Buffer text = {0};
  if (report)
    buffer_print(&text, report);
  else
    sources_show(&e->session->program.sources, &text, (Position){error->file, error->line, error->column}, "error",
                 error->message);
  text.size--; // the last line feed
  json_t *json = line_json(e);
  json_object_set_new(json, "error", json_string(error->message));
  if (error->line)
    json_object_set_new(json, "at",
                        json_pack("{so? sI sI}", "file", json_string(error->file), "line", (json_int_t)error->line,
                                  "column", (json_int_t)error->column));
  json_t *event = json_pack("{ss so}", "event", "error", "json", json);
  explain_value(e, e->session->unexpected, event);
  datum_release(&e->session->unexpected);
  if (json_object_get(event, "advice"))
    buffer_printf(&text, "\n%s", json_string_value(json_object_get(event, "advice")));
  json_object_set_new(event, "text", json_string(buffer_string(&text)));
  context_emit(e->context, event);
  buffer_free(&text);
}
