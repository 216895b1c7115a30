#include "client/commands/commands.h"
#include "client/commands/target.h"
#include "client/notebook/editor.h"
#include "client/notebook/notebook.h"
#include "client/run/console.h"
#include "client/system/streams.h"
#include "proto/base/limits.h"

#include <stdlib.h>

typedef struct {
  Signals *signals;
  Editor *editor; // NULL if the forms come from a pipe or a file
  Console *console;
  Notebook notebook;
  unsigned forms;
  Status first_failure;
} Repl;

static bool read_piped_line(Repl *repl, Buffer *text) {
  signals_set_policy(repl->signals, SIGNALS_FATAL); // nothing could end this wait, and no run is in progress
  size_t start = text->size;
  for (int byte = 0; byte != '\n' && text->size <= LIMIT_PROGRAM_BYTES && (byte = getchar()) != EOF;)
    buffer_byte(text, (uint8_t)byte);
  signals_set_policy(repl->signals, SIGNALS_DEFERRED);
  return text->size > start;
}

// Overwrites `form` with lines until their forms are whole. False at the end of input.
static bool read_form(Repl *repl, Buffer *form) {
  form->size = 0;
  while (!signals_ending(repl->signals)) {
    const char *prompt = form->size ? "    ...> " : "pergola> ";
    if (repl->editor ? editor_read(repl->editor, prompt, form) : read_piped_line(repl, form)) {
      if (notebook_blank(buffer_slice(form)))
        form->size = 0;
      else if (form->size > LIMIT_PROGRAM_BYTES || !survey_unfinished(buffer_string(form)))
        return true;
      continue;
    }
    if (repl->editor) putchar('\n');
    if (!*signals_pending(repl->signals)) return form->size > 0; // an unfinished form gets its error
    signals_clear(repl->signals);
    form->size = 0;
  }
  return false;
}

// False if the session cannot go on.
static bool run_form(Repl *repl, Slice form, Error *error) {
  if (repl->editor) editor_remember(repl->editor, form);
  char name[32];
  snprintf(name, sizeof name, "<input %u>", ++repl->forms);
  bool ok = notebook_run(&repl->notebook, name, form, console_audience(repl->console), error);
  console_settle(repl->console);
  signals_clear(repl->signals);
  if (ok) return true;
  if (ferror(stdout) || (!repl->editor && error->status == STATUS_INTERRUPTED) || form.size > LIMIT_PROGRAM_BYTES)
    return false;
  say_error(error);
  if (!repl->first_failure) repl->first_failure = error->status;
  return true;
}

static bool converse(Repl *repl, const Arguments *arguments, Error *error) {
  ConsoleOptions options = {.graphs = arguments->graphs,
                            .quiet = arguments->quiet,
                            .interactive = true,
                            .pictures = arguments->pictures,
                            .program = "repl"};
  repl->notebook.hold = console_hold(&options);
  repl->console = console_new(&options, repl->notebook.link, repl->notebook.manifest);
  if (repl->editor && !arguments->quiet)
    puts("Pergola " PERGOLA_VERSION ". Tab completes a name, Ctrl-C stops a form, and Ctrl-D leaves.");
  Buffer form = {0};
  bool ok = true;
  while (ok && read_form(repl, &form)) ok = run_form(repl, buffer_slice(&form), error);
  buffer_free(&form);
  console_destroy(repl->console);
  notebook_close(&repl->notebook);
  if (ok && signals_ending(repl->signals)) return FAIL_SILENTLY(error, STATUS_STOPPED);
  // A person has seen each failure and gone on, but a script must be told.
  return ok && (repl->editor || !repl->first_failure || FAIL_SILENTLY(error, repl->first_failure));
}

bool command_repl(const Arguments *arguments, Signals *signals, Error *error) {
  Manifest *manifest = manifest_new();
  Repl repl = {.signals = signals,
               .editor = editor_new(manifest, signals),
               .notebook = {.manifest = manifest, .limits = arguments->limits}};
  Buffer note = {0};
  Link *link = repl.notebook.link = target_open_notebook(arguments, signals, &note, error);
  if (link && note.size) say("%s", buffer_string(&note));
  bool ok = link && link_close(link, converse(&repl, arguments, error), error);
  buffer_free(&note);
  if (repl.editor) editor_destroy(repl.editor);
  manifest_destroy(manifest);
  return ok;
}
