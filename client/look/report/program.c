#include "client/look/report/program.h"

#include "coordinator/lang/check/check.h"
#include "coordinator/lang/sent_files.h"

#include <inttypes.h>
#include <stdlib.h>

enum { MOST_CELLS = 1000 };

static bool fetch_submission(Link *link, uint64_t run, RunProgram *program, Submission *submission, Error *error) {
  draft_number(link_request(link, "submission"), "run", run);
  Message *reply = link_ask(link, error);
  if (!reply) return false;
  Message *submit = message_parse(message_bytes(reply, "submission"));
  message_destroy(reply);
  vector_push(&program->messages, submit);
  return (submit && submission_read(submit, submission, error)) ||
         FAIL(error, STATUS_UNAVAILABLE, "the submission of run %" PRIu64 " is damaged", run);
}

static void check_again(Program *program, Submission submission) {
  // A form that no longer passes, for lack of an earlier cell, should not hide the others.
  submission.keep_going = true;
  Problems problems = {0};
  check_submission(program, &submission, sent_files(&submission), &problems, NULL);
  problems_free(&problems);
}

bool run_program_fetch(Link *link, uint64_t run, RunProgram *program, Error *error) {
  *program = (RunProgram){.text = ""};
  if (!fetch_submission(link, run, program, &program->submission, error)) return false;

  VECTOR(Submission) earlier = {0};
  Submission cell = program->submission;
  Error ignored;
  while (cell.after && earlier.count < MOST_CELLS && fetch_submission(link, cell.after, program, &cell, &ignored))
    vector_push(&earlier, cell);
  while (earlier.count) check_again(&program->program, earlier.items[--earlier.count]);
  free(earlier.items);

  size_t first_source = program->program.sources.count;
  program->first_binding = program->program.bindings.count;
  check_again(&program->program, program->submission);
  if (program->program.sources.count > first_source) program->text = program->program.sources.items[first_source].text;
  return true;
}

void run_program_free(RunProgram *program) {
  program_free(&program->program);
  for (size_t i = 0; i < program->messages.count; i++) message_destroy(program->messages.items[i]);
  free(program->messages.items);
}

Test run_program_test(RunProgram *program, const Term *term) {
  Arena *arena = &program->program.arena;
  Test test = *term->test;
  if (test.kind == TEST_CONSTRAINT) {
    const Term *call = term->operands[0];
    Value *arguments = arena_new(arena, call->count, sizeof *arguments);
    for (uint32_t i = 0; i < call->count; i++)
      arguments[i] = call->operands[i]->kind == TERM_CONSTANT ? call->operands[i]->value : value_string("…");
    test.call = (Call){call->definition, arguments};
  } else if (kind_has_parts(test.kind)) {
    Test *parts = arena_new(arena, term->count, sizeof *parts);
    for (uint32_t i = 0; i < term->count; i++) parts[i] = run_program_test(program, term->operands[i]);
    test.parts = parts;
    test.part_count = term->count;
  }
  return test;
}
