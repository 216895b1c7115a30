#include "coordinator/lang/check/checker.h"

#include "proto/base/text.h"

#include <stdlib.h>

// The literal that the text is, or else the text itself.
static Form read_defined_value(Checker *c, const char *text) {
  size_t forms_left = LIMIT_ENTRIES;
  Reader reader = {c->arena, &forms_left, text, .position = {NULL, 1, 1}};
  Form form;
  Value value;
  bool literal = !strchr("'#,; ", *text) && reader_next(&reader, &form) && !*reader.at && form_literal(&form, &value);
  reader_free(&reader);
  return literal ? form : (Form){.kind = FORM_STRING, .text = arena_string(c->arena, text)};
}

static void read_defines(Checker *c) {
  for (size_t i = 0; i < c->submission->define_count; i++) {
    const char *text = c->submission->defines[i], *equals = strchr(text, '=');
    if (!text_valid(slice_of_string(text)))
      complain(c->problems, (Position){0}, "a -D argument is not UTF-8");
    else if (!equals || equals == text)
      complain(c->problems, (Position){0}, "-D takes name=value, but has `%s`", text);
    else
      vector_push(&c->defines, (Define){arena_text(c->arena, text, (size_t)(equals - text)),
                                        read_defined_value(c, equals + 1), false});
  }
}

Checker *checker_new(Program *program, const Submission *submission, ProgramFiles files, Problems *problems) {
  Checker *c = memory_new(1, sizeof *c);
  *c = (Checker){program, &program->arena, submission, files, problems, .forms_left = LIMIT_FORMS};
  c->unknown = (Term){TERM_UNKNOWN, .type = TYPE_ANY};
  size_t errors = problems->errors;
  Error error;
  read_defines(c);
  if (!checker_open(c, submission->program.name, submission->program.bytes, &error))
    complain(problems, (Position){arena_string(c->arena, error.file), error.line, error.column}, "%s", error.message);
  c->refused = problems->errors > errors;
  return c;
}

void checker_destroy(Checker *c) {
  for (size_t i = 0; i < c->readers.count; i++) reader_free(&c->readers.items[i]);
  free(c->readers.items);
  free(c->defines.items);
  free(c->graph_files.items);
  free(c);
}

static bool next_form(Checker *c, Form *form) {
  for (; c->readers.count; reader_free(&c->readers.items[--c->readers.count]))
    if (reader_next(&c->readers.items[c->readers.count - 1], form)) return true;
  return false;
}

// A form that could not be read may have been a declaration, whose uses should not be reported as well.
static void bind_unread_name(Checker *c) {
  const Reader *reader = &c->readers.items[c->readers.count - 1];
  const Form *start = reader->pending.items;
  if (reader->pending.count < 2 || start[0].kind != FORM_SYMBOL || start[1].kind != FORM_SYMBOL) return;
  Term *(*check)(Checker *, Invocation *) = builtin_find(start[0].text).check;
  if (check == check_definition || check == check_def || check == check_defn || check == check_grouping)
    program_bind(c->program, (Binding){BINDING_BROKEN, .name = start[1].text});
}

bool checker_next(Checker *c, Statement *statement) {
  Form form;
  if (!next_form(c, &form)) return false;
  size_t errors = c->problems->errors;
  *statement = (Statement){.position = form.position, .before = program_mark(c->program)};
  c->too_large = false;
  c->makes_grape = form.kind == FORM_INVALID;
  if (form.kind == FORM_INVALID) {
    bind_unread_name(c);
    c->program->labels.anything_made = true;
  }
  const Term *term = check_expression(c, &form, true);
  c->program->has_grape |= c->makes_grape;
  if (c->problems->errors == errors && !c->too_large)
    statement->term = term;
  else if (c->submission->keep_going)
    program_restore(c->program, statement->before);
  statement->binding_count = c->program->bindings.count;
  return true;
}

static void check_defines_used(Checker *c) {
  for (size_t i = 0; i < c->defines.count; i++) {
    if (c->defines.items[i].used) continue;
    Guess guess = {.written = c->defines.items[i].name};
    for (size_t j = 0; j < c->program->bindings.count; j++)
      if (c->program->bindings.items[j].kind == BINDING_VALUE) guess_offer(&guess, c->program->bindings.items[j].name);
    complain(c->problems, (Position){0}, "-D %s: the program has no `(def %s ...)`%s", guess.written, guess.written,
             guess_hint(&guess));
    c->refused = true;
  }
}

bool check_submission(Program *program, const Submission *submission, ProgramFiles files, Problems *problems,
                      Statements *statements) {
  ProgramMark before = program_mark(program);
  Checker *c = checker_new(program, submission, files, problems);
  bool whole = !c->refused;
  for (Statement statement; whole && checker_next(c, &statement);) {
    if (statements) vector_push(statements, statement);
    whole = submission->keep_going || !(problems_full(problems) || (c->too_large && c->effort > LIMIT_EFFORT));
  }
  if (whole) {
    labels_warn(&program->labels, problems);
    check_defines_used(c);
  }
  problems_sort(problems);
  bool may_run = !c->refused && (submission->keep_going || !problems->errors);
  if (!may_run) program_restore(program, before);
  checker_destroy(c);
  return may_run;
}
