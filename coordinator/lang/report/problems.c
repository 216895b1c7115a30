#include "coordinator/lang/report/problems.h"

#include "coordinator/lang/limits.h"
#include "proto/base/text.h"

#include <stdlib.h>

// A message quotes the program, which may be of any length.
enum { MESSAGE_BYTES = 1000 };

static bool same_place(Position a, Position b) { return a.file == b.file && a.line == b.line && a.column == b.column; }

static void add(Problems *problems, bool warning, Position position, const char *message) {
  const Problem *last = problems->list.count ? &problems->list.items[problems->list.count - 1] : NULL;
  if (last && same_place(last->position, position) && strcmp(last->message, message) == 0) return;
  size_t *count = warning ? &problems->warnings : &problems->errors;
  if (++*count > LIMIT_PROBLEMS) return;
  Problem problem = {warning, position, memory_string(message)};
  text_mend(problem.message);
  vector_push(&problems->list, problem);
}

void complain(Problems *problems, Position position, const char *format, ...) {
  Buffer message = {0};
  if (problems->callee) {
    buffer_printf(&message, "in this call of `%s`, at line %u, column %u: ", problems->callee, position.line,
                  position.column);
    position = problems->call;
  }
  va_list arguments;
  va_start(arguments, format);
  buffer_vprintf(&message, format, arguments);
  va_end(arguments);
  if (message.size > MESSAGE_BYTES) message.size = MESSAGE_BYTES;
  add(problems, false, position, buffer_string(&message));
  buffer_free(&message);
}

void caution(Problems *problems, Position position, const char *format, ...) {
  Buffer message = {0};
  va_list arguments;
  va_start(arguments, format);
  buffer_vprintf(&message, format, arguments);
  va_end(arguments);
  add(problems, true, position, buffer_string(&message));
  buffer_free(&message);
}

void complain_expected(Problems *problems, const Form *form, const char *wanted) {
  Buffer message = {0};
  if (form->kind != FORM_INVALID) buffer_printf(&message, "expected %s, but found ", wanted);
  form_describe(&message, form);
  complain(problems, form->position, "%s", buffer_string(&message));
  buffer_free(&message);
}

bool problems_full(const Problems *problems) { return problems->errors >= LIMIT_PROBLEMS; }

static bool comes_after(Position a, Position b) {
  return a.file == b.file && (a.line != b.line ? a.line > b.line : a.column > b.column);
}

void problems_sort(Problems *problems) {
  Problem *list = problems->list.items;
  for (size_t i = 1; i < problems->list.count; i++) {
    Problem moved = list[i];
    size_t place = i;
    for (; place && comes_after(list[place - 1].position, moved.position); place--) list[place] = list[place - 1];
    list[place] = moved;
  }
}

void problem_show(const Problem *problem, Sources *sources, Buffer *out) {
  sources_show(sources, out, problem->position, problem->warning ? "warning" : "error", problem->message);
}

void problems_show(const Problems *problems, Sources *sources, Buffer *out) {
  for (size_t i = 0; i < problems->list.count; i++) problem_show(&problems->list.items[i], sources, out);
  if (problems_full(problems)) buffer_printf(out, "error: no more than %d errors are shown\n", LIMIT_PROBLEMS);
}

bool problems_pass(const Problems *problems, Error *error) {
  for (size_t i = 0; i < problems->list.count; i++) {
    const Problem *problem = &problems->list.items[i];
    if (!problem->warning) return FAIL_AT(error, STATUS_INVALID, problem->position, "%s", problem->message);
  }
  return true;
}

void problems_free(Problems *problems) {
  for (size_t i = 0; i < problems->list.count; i++) free(problems->list.items[i].message);
  free(problems->list.items);
  *problems = (Problems){0};
}
