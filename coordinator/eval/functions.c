// Evaluates calls of the built-in functions.
#include "coordinator/eval/evaluator.h"
#include "coordinator/eval/spaces.h"

#include "proto/base/system.h"

#include <stdlib.h>

static Datum count_of(Datum datum) {
  if (datum.type == TYPE_NIL) return datum_of_count(0);
  return datum_of_count(datum.type == TYPE_LIST ? datum.list->items.count : datum.grape->last->size);
}

static Grape *first_member(const Grape *grape) {
  Element *first = element_prefix(grape->last, 1);
  Grape *result = grape_new(grape->earlier, first);
  element_release(first);
  return result;
}

static Datum first_of(Datum datum) {
  if (datum.type == TYPE_GRAPE || datum.type == TYPE_TRACES) {
    datum.grape = first_member(datum.grape);
    if (datum.origin) datum.origin = first_member(datum.origin);
    return datum;
  }
  if (datum.type != TYPE_LIST) return datum_retain(datum);
  return datum.list->items.count ? datum_retain(datum.list->items.items[0]) : datum_of_value(value_null());
}

static void add_leaf(void *list, Datum leaf) { list_add(list, datum_retain(leaf)); }

// A grape is flat already: to a worksheet it is the list of its last graphs.
static Datum flattened(Datum datum) {
  if (datum.type & TYPE_GRAPES) return datum_retain(datum);
  Datum flat = datum_new_list(datum_rows(datum));
  if (datum.type == TYPE_LIST) datum_each_leaf(datum, add_leaf, flat.list);
  return flat;
}

static bool list_of(Evaluator *e, const Datum *items, uint32_t count, Datum *result) {
  *result = datum_new_list(NULL);
  for (uint32_t i = 0; i < count; i++) list_add(result->list, datum_retain(items[i]));
  return list_fits(result->list, e->error);
}

static bool print_line(Evaluator *e, const Datum *items, uint32_t count) {
  Buffer line = {0};
  for (uint32_t i = 0; i < count && line.size <= LIMIT_STRING_BYTES; i++) {
    if (i) buffer_byte(&line, ' ');
    datum_text(&line, items[i], true, LIMIT_STRING_BYTES);
  }
  bool fits = line.size <= LIMIT_STRING_BYTES;
  if (fits) emit_text(e, "print", "%s", buffer_string(&line));
  buffer_free(&line);
  return fits || FAIL(e->error, STATUS_FAILED, "this line is longer than the limit of %d MB", LIMIT_STRING_BYTES >> 20);
}

static bool arithmetic(Evaluator *e, Function function, const Datum *numbers, uint32_t count, Datum *result) {
  Value value = function_start(function, count);
  for (uint32_t i = 0; i < count; i++) {
    if (value.type == VALUE_NULL)
      value = numbers[i].value;
    else if (!function_arithmetic(function, value, numbers[i].value, &value, e->error))
      return false;
  }
  *result = datum_of_value(value);
  return true;
}

static bool schema_texts(Evaluator *e, SchemaId schema, Datum *texts) {
  TestList tests = {0};
  if (schema && !context_schema(e->context, schema, &tests, e->error)) return false;
  *texts = datum_new_list(NULL);
  Buffer text = {0};
  for (uint32_t i = 0; i < tests.count; i++, text.size = 0) {
    test_text(&text, &tests.tests[i]);
    list_add(texts->list, datum_of_value(value_string(arena_string(&e->session->program.arena, buffer_string(&text)))));
  }
  buffer_free(&text);
  return true;
}

static bool schema_list(Evaluator *e, const Element *element, Datum *result) {
  *result = datum_new_list(NULL);
  IdMap first_with = {0}; // for each schema, plus 1, the place of a member that has it, plus 1
  bool ok = true;
  for (size_t i = 0; ok && i < element->spans.count; i++) {
    const Span *span = &element->spans.items[i];
    uint64_t *known = id_map_insert(&first_with, span->schema + 1);
    Datum texts = *known ? datum_retain(result->list->items.items[*known - 1]) : (Datum){0};
    ok = *known || schema_texts(e, span->schema, &texts);
    *known = result->list->items.count + 1;
    for (uint64_t member = 0; ok && member < span->count; member++) {
      list_add(result->list, datum_retain(texts));
      ok = list_fits(result->list, e->error);
    }
    datum_release(&texts);
  }
  id_map_free(&first_with);
  return ok;
}

static bool new_grape(Evaluator *e, Datum *result) {
  Buffer block = {0};
  Kinds *kinds = kinds_new();
  block_of_graph(&block, &(Graph){0}, kinds);
  bool ok = plant_block(e, buffer_slice(&block), result);
  kinds_destroy(kinds);
  buffer_free(&block);
  return ok;
}

static bool gives_its_argument(Function function) {
  return function == FUNCTION_TIME || function == FUNCTION_COMMIT || function == FUNCTION_HARVEST ||
         function == FUNCTION_VIEW || function == FUNCTION_VIEWQUERY;
}

// *result starts as nil, or as the first argument for the functions that pass it on.
static bool call(Evaluator *e, const Term *term, const Datum *arguments, Datum *result) {
  switch (term->function) {
  case FUNCTION_NEWGRAPE: return new_grape(e, result);
  case FUNCTION_COUNT: *result = count_of(arguments[0]); return true;
  case FUNCTION_FIRST: *result = first_of(arguments[0]); return true;
  case FUNCTION_FLATTEN: *result = flattened(arguments[0]); return true;
  case FUNCTION_LIST: return list_of(e, arguments, term->count, result);
  case FUNCTION_DO:
    if (term->count) *result = datum_retain(arguments[term->count - 1]);
    return true;
  case FUNCTION_PRINTLN: return print_line(e, arguments, term->count);
  case FUNCTION_ADD:
  case FUNCTION_SUBTRACT:
  case FUNCTION_MULTIPLY: return arithmetic(e, term->function, arguments, term->count, result);
  case FUNCTION_COMMIT: return tag_commit(e, arguments[1].value.string, arguments[0].grape, term->count > 2);
  case FUNCTION_GRAPE: return tag_recall(e, arguments[0].value.string, result);
  case FUNCTION_UNCOMMIT: return tag_forget(e, arguments[0].value.string, result);
  case FUNCTION_ROLLBACK:
  case FUNCTION_DELETEALL:
    *result = datum_of_value(value_boolean(true));
    return store_roll_back(e, term->function == FUNCTION_DELETEALL);
  case FUNCTION_HISTORY: return provenance_of(e, TYPE_HISTORY, arguments[0].grape, result);
  case FUNCTION_TRACES: return provenance_of(e, TYPE_TRACES, arguments[0].grape, result);
  case FUNCTION_STEPS: return provenance_steps(e, arguments[0], result);
  case FUNCTION_TRANSITIONS: return transitions_of(e, arguments[0], result);
  case FUNCTION_VIEW: picture_of_grape(e, term, arguments[0]); return true;
  case FUNCTION_VIEWSTEPS: return picture_of_steps(e, term, arguments[0]);
  case FUNCTION_VIEWQUERY: return picture_of_rows(e, term, arguments[0]);
  case FUNCTION_SCHEMA_LIST: return schema_list(e, arguments[0].grape->last, result);
  case FUNCTION_ANY: return rows_of_everything(e, arguments[0].grape->last, result);
  case FUNCTION_PLANT:
    return graph_recall(e, arguments[0].value.string, term->count > 1 ? arguments[1].value.string : NULL, result);
  case FUNCTION_HARVEST:
    return harvest_value(e, arguments[0], arguments[1].value.string,
                         term->count > 2 ? arguments[2].value.string : NULL);
  default: return true;
  }
}

bool evaluate_function(Evaluator *e, const Term *term) {
  const Signature *signature = function_signature(term->function);
  size_t height = e->session->stack.count;
  double started = clock_now();
  for (uint32_t i = 0; i < term->count; i++) {
    Types wanted = i >= signature->most ? TYPE_ANY : i ? signature->others : signature->first;
    if (!evaluate_typed(e, term->operands[i], wanted, term->name)) return false;
    if (term->function != FUNCTION_FIRST) note_passed(e, *stack_top(e));
  }
  if (term->function == FUNCTION_TIME) emit_text(e, "note", "Elapsed time: %.3f msecs", (clock_now() - started) * 1e3);

  // None of the functions evaluates anything, so the stack stays where it is.
  vector_reserve(&e->session->stack, height + 1);
  const Datum *arguments = &e->session->stack.items[height];
  Datum result = gives_its_argument(term->function) ? datum_retain(arguments[0]) : datum_of_value(value_null());
  bool ok = call(e, term, arguments, &result);
  stack_drop(e, height);
  vector_push(&e->session->stack, result);
  return ok;
}
