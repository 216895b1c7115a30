// run, check, submit, wait and resume.
#include "client/commands/commands.h"
#include "client/commands/import.h"
#include "client/commands/profile.h"
#include "client/commands/target.h"
#include "client/look/fetch/run_record.h"
#include "client/look/text/words.h"
#include "client/run/console.h"
#include "client/run/fields.h"
#include "client/system/streams.h"
#include "proto/base/limits.h"
#include "proto/base/system.h"
#include "proto/base/text.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

#define STANDARD_INPUT "<stdin>"

typedef struct {
  char *name;
  Buffer text;
  Manifest *manifest;
  Submission submission;
  Findings findings;
  bool runnable;
} Program;

static bool read_standard_input(Buffer *text, Error *error) {
  enum { PIECE = 1 << 16 };
  while (!feof(stdin)) {
    text->size += fread(buffer_room(text, PIECE), 1, PIECE, stdin);
    if (ferror(stdin)) return FAIL(error, STATUS_INVALID, "cannot read standard input: %s", strerror(errno));
    if (text->size > LIMIT_PROGRAM_BYTES)
      return FAIL(error, STATUS_INVALID, "standard input is larger than the limit of %s for a program",
                  size_text(LIMIT_PROGRAM_BYTES).text);
  }
  return true;
}

// Reads and checks the command's FILE; it fails only if that cannot be read. The caller frees the program in any case.
static bool program_read(Program *program, const Arguments *arguments, Error *error) {
  bool piped = strcmp(arguments->operand, "-") == 0;
  *program = (Program){.name = memory_string(piped ? STANDARD_INPUT : arguments->operand), .manifest = manifest_new()};
  text_mend(program->name);
  if (!(import_is_wanted(arguments) ? import_grammar(arguments, &program->text, error)
        : piped                     ? read_standard_input(&program->text, error)
                                    : file_read(arguments->operand, LIMIT_PROGRAM_BYTES, &program->text, error)))
    return false;
  program->submission = (Submission){.program = {program->name, buffer_slice(&program->text)},
                                     .define_count = arguments->defines.count,
                                     .defines = arguments->defines.items,
                                     .keep_going = arguments->keep_going,
                                     .plain = arguments->plain};
  if (arguments->detach) manifest_write_elsewhere(program->manifest);
  Buffer notes = {0};
  program->runnable = manifest_check(program->manifest, &program->submission, &program->findings, &notes);
  stream_drain(stderr, &notes);
  buffer_free(&notes);
  return true;
}

static void program_free(Program *program) {
  findings_free(&program->findings);
  manifest_destroy(program->manifest);
  buffer_free(&program->text);
  free(program->name);
}

static void print_verdict(const Program *program) {
  Buffer text = {0};
  text_printable(&text, program->name, false);
  buffer_print(&text, ": ");
  if (program->findings.errors)
    words_count(&text, program->findings.errors, "error");
  else
    buffer_print(&text, "no errors");
  if (program->findings.warnings) {
    buffer_print(&text, ", ");
    words_count(&text, program->findings.warnings, "warning");
  }
  buffer_byte(&text, '\n');
  stream_drain(stdout, &text);
  buffer_free(&text);
}

bool command_check(const Arguments *arguments, Signals *signals, Error *error) {
  (void)signals;
  Program program;
  bool ok = program_read(&program, arguments, error);
  if (ok) {
    if (!program.runnable || !arguments->quiet) stream_drain(stderr, &program.findings.report);
    for (size_t i = 0; arguments->json && i < json_array_size(program.findings.list); i++)
      output_json(json_array_get(program.findings.list, i));
    if (!arguments->json && !arguments->quiet) print_verdict(&program);
    ok = program.runnable || FAIL_SILENTLY(error, STATUS_INVALID);
  }
  program_free(&program);
  return ok;
}

static ConsoleOptions console_options(const Arguments *arguments, const char *program) {
  return (ConsoleOptions){.json = arguments->json,
                          .graphs = arguments->graphs,
                          .quiet = arguments->quiet,
                          .progress = arguments->progress,
                          .pictures = arguments->pictures,
                          .program = program};
}

// Says what became of a run that this command does not see finish, and how to go on with it.
static void advise(const Arguments *arguments, const Link *link, uint64_t run, RunFate fate, Status status) {
  const LinkOptions *target = link_options(link);
  if (!target->endpoint && !target->store) {
    say("the run is unfinished, and cannot be resumed since its store was temporary");
    return;
  }
  Buffer text = {0};
  if (fate == RUN_RESUMABLE) {
    buffer_printf(&text, "run %" PRIu64 " is unfinished. ", run);
    if (status == STATUS_UNAVAILABLE) { // most often, the store is full
      buffer_print(&text, "To give it up, and free its graphs:\n  ");
      target_command(&text, arguments, link, "gc --run", run);
      buffer_byte(&text, '\n');
    }
    buffer_print(&text, "To go on with it:\n  ");
    target_command(&text, arguments, link, "resume", run);
  } else {
    buffer_printf(&text, "run %" PRIu64 " has not been cancelled. To follow it again:\n  ", run);
    target_command(&text, arguments, link, "wait", run);
    if (target->endpoint) {
      buffer_print(&text, "\nTo stop it:\n  ");
      target_command(&text, arguments, link, "cancel", run);
    }
  }
  say("%s", buffer_string(&text));
  buffer_free(&text);
}

static bool show_profile(Link *link, uint64_t run, Error *error) {
  json_t *profile = run_record_profile(link, run, error);
  if (!profile) return false;
  profile_print(profile, stderr);
  json_decref(profile);
  return true;
}

static bool attend(const Arguments *arguments, Link *link, Manifest *manifest, uint64_t run, const char *name,
                   bool owned, Error *error) {
  ConsoleOptions options = console_options(arguments, name);
  Console *console = console_new(&options, link, manifest);
  RunFate fate;
  bool ok = run_follow(link, run, owned, console_audience(console), &fate, error);
  console_destroy(console);
  if (ok) return !arguments->profile || show_profile(link, run, error);
  if (arguments->profile && fate != RUN_LEFT) show_profile(link, run, &(Error){0});
  say_error(error);
  if (fate != RUN_ENDED) advise(arguments, link, run, fate, error->status);
  return FAIL_SILENTLY(error, error->status);
}

static RunLimits limits_of(const Arguments *arguments) {
  RunLimits limits = arguments->limits;
  limits.awaited = true;
  return limits;
}

static bool check_profile(const Arguments *arguments, Error *error) {
  return !arguments->profile || !arguments->detach ||
         FAIL(error, STATUS_INVALID, "--profile does not go with --detach; give it to `wait` or `status RUN` later");
}

static bool detach(const Arguments *arguments, uint64_t run) {
  printf(arguments->json ? "{\"run\": %" PRIu64 "}\n" : "%" PRIu64 "\n", run);
  return true;
}

static bool submit(const Arguments *arguments, Link *link, Program *program, Error *error) {
  // Whoever waits for a detached run later will want its first graphs.
  ConsoleOptions shown =
      arguments->detach ? (ConsoleOptions){.graphs = arguments->graphs} : console_options(arguments, NULL);
  program->submission.hold = console_hold(&shown);
  program->submission.all_rows = arguments->json || arguments->graphs || arguments->detach;
  RunLimits limits = limits_of(arguments);
  uint64_t run;
  if (!run_submit(link, &program->submission, &limits, &run, error)) {
    if (!link_report(link)) return false;
    stream_lines(stderr, link_report(link));
    return FAIL_SILENTLY(error, error->status);
  }
  if (arguments->detach) return detach(arguments, run);
  return attend(arguments, link, program->manifest, run, program->name, true, error);
}

// Also `submit`: the two differ only in the options that they take.
bool command_run(const Arguments *arguments, Signals *signals, Error *error) {
  LinkOptions target;
  if (!check_profile(arguments, error)) return false;
  if (!target_choose(arguments, (Needs){.use = STORE_CREATE, .runs_programs = true}, &target, error)) return false;
  Program program;
  bool ok = program_read(&program, arguments, error);
  if (ok && !program.runnable) {
    // Only now: the warnings of a program that runs come as its first events.
    stream_drain(stderr, &program.findings.report);
    ok = FAIL_SILENTLY(error, STATUS_INVALID);
  }
  Link *link = ok ? link_open(&target, signals, error) : NULL;
  ok = link && link_close(link, submit(arguments, link, &program, error), error);
  program_free(&program);
  return ok;
}

// Follows a run that an earlier command submitted.
static bool rejoin(const Arguments *arguments, Link *link, uint64_t run, bool owned, Error *error) {
  draft_number(link_request(link, "status"), "run", run);
  json_t *status = link_ask_json(link, (const char *[]){"runs", NULL}, error);
  if (!status && !(owned && error->status == STATUS_INTERRUPTED)) return false;
  const char *name = field_text(json_array_get(json_object_get(status, "runs"), 0), "name");
  Manifest *manifest = manifest_new();
  bool ok = attend(arguments, link, manifest, run, name, owned, error);
  manifest_destroy(manifest);
  json_decref(status);
  return ok;
}

bool command_wait(const Arguments *arguments, Signals *signals, Error *error) {
  Link *link = target_open(arguments, (Needs){.use = STORE_READ, .suits_a_cluster = true}, signals, error);
  return link && link_close(link, rejoin(arguments, link, arguments->run, false, error), error);
}

bool command_resume(const Arguments *arguments, Signals *signals, Error *error) {
  Needs needs = {.use = STORE_CHANGE, .runs_programs = true, .suits_a_cluster = true};
  Link *link = check_profile(arguments, error) ? target_open(arguments, needs, signals, error) : NULL;
  if (!link) return false;
  uint64_t run = arguments->run;
  RunLimits limits = limits_of(arguments);
  bool ok = run_resume(link, &limits, &run, error);
  if (ok && !arguments->detach && !arguments->quiet) say("resuming run %" PRIu64, run);
  ok = ok && (arguments->detach ? detach(arguments, run) : rejoin(arguments, link, run, true, error));
  return link_close(link, ok, error);
}
