#include "coordinator/eval/measured.h"

typedef struct {
  Step step; // holds the measure
  const Element *element;
} Measuring;

static bool measure(Context *context, void *user, Buffer *record, Error *error) {
  const Measuring *measuring = user;
  return context_measure(context, &measuring->step, measuring->element, record, error);
}

static bool list_values(Evaluator *e, Slice record, uint64_t count, Arena *arena, List *list) {
  Cursor in = cursor_over(record);
  for (; count && !in.failed; count--) {
    Value value = value_decode(&in, arena);
    if (value_is_number(value))
      list_add(list, datum_of_value(value));
    else
      cursor_fail(&in);
  }
  return cursor_finished(&in) || FAIL(e->error, STATUS_UNAVAILABLE, "the values of a measure are malformed");
}

bool evaluate_measured(Evaluator *e, const Term *term) {
  size_t height = e->session->stack.count;
  if (!evaluate_typed(e, term->operands[0], TYPE_GRAPES, term->name)) return false;
  note_passed(e, *stack_top(e));
  Measuring measuring = {.element = stack_top(e)->grape->last};
  if (measuring.element->size > LIMIT_LIST_ITEMS)
    return FAIL(e->error, STATUS_FAILED,
                "`%s` would give more than the limit of %d numbers; `select` fewer graphs first", term->name,
                LIMIT_LIST_ITEMS);
  Arena arena = {0};
  Buffer record = {0};
  Datum values = datum_new_list(NULL);
  bool ok = bind_step(e, &arena, term->operands[1], &measuring.step) &&
            context_journalled(e->context, measure, &measuring, &record, e->error) &&
            list_values(e, buffer_slice(&record), measuring.element->size, &arena, values.list);
  buffer_free(&record);
  arena_free(&arena);
  stack_drop(e, height);
  vector_push(&e->session->stack, values);
  return ok;
}
