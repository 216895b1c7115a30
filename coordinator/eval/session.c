#include "coordinator/eval/evaluator.h"

#include "coordinator/lang/check/check.h"
#include "coordinator/lang/sent_files.h"
#include "proto/base/system.h"

#include <stdlib.h>

Session *session_new(void) { return memory_new(1, sizeof(Session)); }

void session_destroy(Session *session) {
  if (!session) return;
  for (size_t i = 0; i < session->slots.count; i++) datum_release(&session->slots.items[i]);
  datum_release(&session->last);
  free(session->slots.items);
  free(session->stack.items);
  free(session->held.items);
  free(session->harvests.items);
  free(session->growing.items);
  grape_release(session->stopped_at);
  program_free(&session->program);
  free(session);
}

bool session_check(const Session *session, const Submission *submission, Buffer *report, Error *error) {
  Program trial;
  Problems problems = {0};
  program_fork(&trial, &session->program);
  bool may_run = check_submission(&trial, submission, sent_files(submission), &problems, NULL);
  if (!may_run) {
    problems_show(&problems, &trial.sources, report);
    problems_pass(&problems, error);
  }
  problems_free(&problems);
  program_free(&trial);
  return may_run;
}

static void release_value(Session *session, const Binding *binding) {
  if (binding->kind == BINDING_VALUE && binding->term->kind == TERM_VARIABLE)
    datum_release(&session->slots.items[binding->term->slot]);
}

// Lets go of the values that no name can reach any more: those that a form replaced or, if it failed, its own.
static void settle_names(Session *session, const Statement *statement, bool finished) {
  const Binding *bindings = session->program.bindings.items;
  for (size_t i = statement->before.binding_count; i < statement->binding_count; i++) {
    if (!finished)
      release_value(session, &bindings[i]);
    else if (bindings[i].replaces && !bindings[bindings[i].replaces - 1].captured)
      release_value(session, &bindings[bindings[i].replaces - 1]);
  }
  if (!finished) program_restore(&session->program, statement->before);
}

static bool ends_only_its_form(const Error *error) {
  return error->status == STATUS_FAILED || error->status == STATUS_INVALID;
}

static Grape *longer(Grape *a, Grape *b) { return !b || (a && a->length > b->length) ? a : b; }

// The longest, since a branch of an alternative may work on a part of the grape.
Grape *session_reached(const Session *session, uint32_t *line) {
  Grape *reached = session->stopped_at;
  for (size_t i = 0; !session->growing.count && i < session->stack.count; i++) {
    const Datum *datum = &session->stack.items[i];
    if (datum->type & TYPE_GRAPES) reached = longer(reached, datum->grape);
  }
  for (size_t i = 0; i < session->growing.count; i++) reached = longer(reached, *session->growing.items[i]);
  *line = session->line;
  return reached;
}

void session_forget_reached(Session *session) {
  grape_release(session->stopped_at);
  session->stopped_at = NULL;
}

static bool run_statement(Evaluator *e, const Statement *statement) {
  Session *session = e->session;
  while (session->slots.count < session->program.slot_count) vector_push(&session->slots, (Datum){0});
  e->form = statement->position;
  session->line = e->form.line;
  uint64_t derived = context_derived(e->context);
  double started = clock_now();
  bool ok = context_begin_form(e->context, e->error) && evaluate(e, statement->term);
  if (ok) {
    note_passed(e, *stack_top(e));
    if (session->next_last.type) {
      datum_release(&session->last);
      session->last = datum_retain(session->next_last);
    }
    if (statement->term->type != TYPE_DECLARATION)
      ok = emit_result(e, statement->term, *stack_top(e), context_derived(e->context) - derived, clock_now() - started);
  } else if (ends_only_its_form(e->error)) {
    emit_error(e, e->error, NULL);
  } else {
    session->stopped_at = grape_retain(session_reached(session, &session->line));
  }
  datum_release(&session->next_last);
  stack_drop(e, 0);
  settle_names(session, statement, ok);
  return ok;
}

static void emit_warnings(Evaluator *e, const Problems *problems, Sources *sources) {
  for (size_t i = 0; i < problems->list.count; i++) {
    const Problem *problem = &problems->list.items[i];
    if (problem->warning) emit_note_at(e, sources, problem->position, "warning", problem->message);
  }
}

// Makes one "error" event of all the errors, and returns false.
static bool emit_refusal(Evaluator *e, const Problems *problems, Sources *sources) {
  Buffer report = {0};
  for (size_t i = 0; i < problems->list.count; i++)
    if (!problems->list.items[i].warning) problem_show(&problems->list.items[i], sources, &report);
  problems_pass(problems, e->error);
  if (!e->form.line) e->form = (Position){.line = e->error->line};
  emit_error(e, e->error, buffer_string(&report));
  buffer_free(&report);
  return false;
}

// Checks the whole submission against `program`, and reports its warnings or why it may not run.
static bool admit(Evaluator *e, Program *program, Statements *statements) {
  Problems problems = {0};
  bool ok = check_submission(program, e->submission, sent_files(e->submission), &problems, statements);
  if (ok)
    emit_warnings(e, &problems, &program->sources);
  else
    emit_refusal(e, &problems, &program->sources);
  problems_free(&problems);
  return ok;
}

static bool run_whole(Evaluator *e) {
  Statements statements = {0};
  bool ok = admit(e, &e->session->program, &statements);
  for (size_t i = 0; ok && i < statements.count; i++) ok = run_statement(e, &statements.items[i]);
  free(statements.items);
  return ok;
}

static bool run_form_by_form(Evaluator *e) {
  Program trial, *program = &e->session->program;
  program_fork(&trial, program);
  bool going = admit(e, &trial, NULL), failed = !going;
  program_free(&trial);

  Error first = going ? (Error){0} : *e->error;
  Problems problems = {0};
  Checker *checker = checker_new(program, e->submission, sent_files(e->submission), &problems);
  for (Statement statement; going && checker_next(checker, &statement); problems_free(&problems)) {
    e->form = statement.position;
    problems_sort(&problems);
    if (statement.term ? run_statement(e, &statement)
                       : context_begin_form(e->context, e->error) && emit_refusal(e, &problems, &program->sources))
      continue;
    going = ends_only_its_form(e->error);
    if (!failed || !going) first = *e->error;
    failed = true;
  }
  checker_destroy(checker);
  problems_free(&problems);
  if (failed) *e->error = first;
  return !failed;
}

bool session_run(Session *session, const Submission *submission, Rerun rerun, Context *context, Error *error) {
  Evaluator evaluator = {session, submission, context, .error = error, .rerun = rerun};
  // The client has fetched what the previous cell showed it.
  session->held.count = session->harvests.count = 0;
  session_forget_reached(session);
  return submission->keep_going ? run_form_by_form(&evaluator) : run_whole(&evaluator);
}
