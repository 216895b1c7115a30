// import, and the grammars that other commands take in place of a program.
#include "client/commands/import.h"

#include "client/commands/commands.h"
#include "client/groove/groove.h"
#include "client/run/manifest.h"
#include "client/system/directory.h"
#include "client/system/streams.h"
#include "proto/base/system.h"

#include <strings.h>

bool import_is_wanted(const Arguments *arguments) {
  return arguments->start || (groove_is_grammar(arguments->operand) && directory_exists(arguments->operand));
}

bool import_grammar(const Arguments *arguments, Buffer *text, Error *error) {
  if (!groove_is_grammar(arguments->operand))
    return FAIL(error, STATUS_INVALID,
                "%s needs a grammar of GROOVE, which is a folder whose name ends in .gps, not %s",
                arguments->start ? "--start" : "import", arguments->operand);
  Buffer notes = {0};
  bool ok = groove_import(arguments->operand, arguments->start, text, &notes, error);
  if (ok && !arguments->quiet) stream_drain(stderr, &notes);
  buffer_free(&notes);
  return ok;
}

// A translation can still pass one of the language's limits.
static bool check_translation(Slice text, Error *error) {
  Manifest *manifest = manifest_new();
  Findings findings = {0};
  Buffer notes = {0};
  bool ok = manifest_check(manifest, &(Submission){.program = {"the translation", text}}, &findings, &notes);
  if (!ok) stream_drain(stderr, &findings.report);
  buffer_free(&notes);
  findings_free(&findings);
  manifest_destroy(manifest);
  return ok || FAIL_SILENTLY(error, STATUS_INVALID);
}

bool command_import(const Arguments *arguments, Signals *signals, Error *error) {
  (void)signals;
  const char *output = arguments->look.output, *extension = output ? strrchr(output, '.') : NULL;
  if (output && (!extension || strcasecmp(extension, ".gta") != 0))
    return FAIL(error, STATUS_INVALID, "cannot write a program to %s: the name must end in .gta", output);
  Buffer text = {0};
  bool ok = import_grammar(arguments, &text, error) && check_translation(buffer_slice(&text), error);
  if (ok && !output) stream_drain(stdout, &text);
  ok = ok && (output ? file_write(output, buffer_slice(&text), error) : output_flush(error));
  buffer_free(&text);
  return ok;
}
