// The events that ask a client to draw something.
#include "coordinator/eval/evaluator.h"

#include "proto/rule/codec.h"

#include <inttypes.h>

static json_t *picture_event(const Term *term, const char *of) {
  json_t *event = json_pack("{ss sI ss}", "event", "picture", "line", (json_int_t)term->position.line, "of", of);
  if (term->kind == TERM_FUNCTION && term->count > 1)
    json_object_set_new(event, "options", json_loads(term->operands[1]->value.string, 0, NULL));
  return event;
}

static void set_id(json_t *event, const char *key, uint64_t id) {
  json_object_set_new(event, key, json_sprintf("%016" PRIx64, id));
}

void picture_of_grape(Evaluator *e, const Term *view, Datum datum) {
  const Grape *shown = datum.origin ? datum.origin : datum.grape;
  json_t *event = picture_event(view, datum.type == TYPE_HISTORY  ? "history"
                                      : datum.type == TYPE_TRACES ? "traces"
                                      : datum_space(datum)        ? "space"
                                                                  : "graphs");
  json_object_set_new(event, "grape", json_integer((json_int_t)context_keep(e->context, shown)));
  if (datum.type == TYPE_HISTORY || datum_space(datum))
    hold_datum(e, datum);
  else
    hold_members(e, shown->last, UINT64_MAX);
  context_emit(e->context, event);
}

static void note_type(void *types, Datum leaf) { *(Types *)types |= leaf.type; }
static void append_id(void *array, Datum id) { json_array_append_new(array, datum_json(id)); }

bool picture_of_steps(Evaluator *e, const Term *view, Datum steps) {
  Types types = 0;
  datum_each_leaf(steps, note_type, &types);
  if (types & ~(Types)TYPE_GRAPH_ID)
    return FAIL(e->error, STATUS_FAILED, "`%s` needs the lists that `steps` gives, as in (-> g traces steps viewsteps)",
                view->name);
  // A flat list, such as the `first` of them, is drawn one graph after another.
  json_t *event = picture_event(view, "steps"), *lists = json_array();
  for (size_t i = 0; i < steps.list->items.count; i++) {
    json_t *ids = json_array();
    datum_each_leaf(steps.list->items.items[i], append_id, ids);
    json_array_append_new(lists, ids);
  }
  json_object_set_new(event, "graphs", lists);
  hold_datum(e, steps);
  context_emit(e->context, event);
  return true;
}

static json_t *match_json(Datum row) {
  return json_pack("{sI so?}", "graph", (json_int_t)row.row->graph, "handles", row_json(row.row));
}

bool picture_of_rows(Evaluator *e, const Term *view, Datum datum) {
  const Rows *rows = datum_rows(datum);
  if (!rows)
    return FAIL(e->error, STATUS_FAILED, "`%s` needs the rows of a query, as in (-> g q? viewquery)", view->name);
  json_t *event = picture_event(view, "matches");
  json_object_set_new(event, "name", json_string(rows->query.definition->name));
  set_id(event, "call", context_keep_call(e->context, rows->query));
  json_object_set_new(event, "matches", shown_rows(e, datum, match_json));
  hold_datum(e, datum);
  context_emit(e->context, event);
  return true;
}

// The tests that differ, each at its first place.
static TestList different_tests(Arena *arena, TestList tests) {
  Test *different = arena_new(arena, tests.count, sizeof *different);
  uint32_t count = 0;
  IdMap seen = {0};
  for (uint32_t i = 0; i < tests.count; i++)
    if (!(*id_map_insert(&seen, test_identity(&tests.tests[i]).low | 1))++) different[count++] = tests.tests[i];
  id_map_free(&seen);
  return (TestList){count, different};
}

static bool emit_definition(Evaluator *e, const Term *term, Arena *arena, TestList tests) {
  SchemaId schema = 0;
  if (tests.count && !context_keep_schema(e->context, different_tests(arena, tests), &schema, e->error)) return false;
  json_t *event = term->kind == TERM_SHOW
                      ? picture_event(term, "definition")
                      : json_pack("{ss sI}", "event", "declared", "line", (json_int_t)term->position.line);
  json_object_set_new(event, "name", json_string(term->name));
  if (term->definition) {
    Call call = {term->definition, arena_new(arena, term->definition->parameter_count, sizeof(Value))};
    set_id(event, "call", context_keep_call(e->context, call));
  } else {
    set_id(event, "schema", schema);
  }
  context_emit(e->context, event);
  return true;
}

bool picture_of_declaration(Evaluator *e, const Term *term) {
  Arena arena = {0};
  TestList tests = {0};
  bool ok = !term->count || bind_tests(e, &arena, term->operands[0], &tests);
  bool wanted = term->kind == TERM_SHOW || e->submission->notebook;
  if (ok && wanted && (term->definition || tests.count))
    ok = emit_definition(e, term, &arena, tests);
  else if (ok && term->kind == TERM_SHOW)
    emit_text(e, "note", "the schema `%s` has no tests to draw", term->name);
  arena_free(&arena);
  return ok;
}
