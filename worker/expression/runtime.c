#include "worker/expression/runtime.h"

#include <inttypes.h>
#include <stdio.h>

void runtime_free(Runtime *runtime) {
  buffer_free(&runtime->culprit);
  buffer_free(&runtime->text);
  arena_free(&runtime->strings);
}

bool runtime_fail(Runtime *runtime, Status status, Position position, const char *format, ...) {
  if (runtime->failed) return false;
  Buffer message = {0};
  va_list arguments;
  va_start(arguments, format);
  buffer_vprintf(&message, format, arguments);
  va_end(arguments);
  error_set(&runtime->error, status, position, "%s", buffer_string(&message));
  buffer_free(&message);
  runtime->failed = true;
  return false;
}

bool runtime_halt(Runtime *runtime) { return runtime_fail(runtime, STATUS_STOPPED, (Position){0}, "stopped"); }

void runtime_blame(Runtime *runtime, Call call) {
  if (runtime->culprit.size) return;
  DefinitionKind kind = call.definition->kind;
  buffer_print(&runtime->culprit, kind == DEFINITION_RULE    ? "rule "
                                  : kind == DEFINITION_QUERY ? "query "
                                                             : "constraint ");
  call_text(&runtime->culprit, call);
  error_locate(&runtime->error, call.definition->position);
}

void runtime_recover(Runtime *runtime) {
  runtime->failed = false;
  runtime->culprit.size = 0;
}

void runtime_report(Runtime *runtime, GraphId graph, bool on_successor, Error *error) {
  const Error *cause = &runtime->error;
  if (cause->status != STATUS_FAILED) {
    *error = *cause;
    return;
  }
  // Long arguments must not push the graph out of the message.
  error_set(error, cause->status, (Position){cause->file, cause->line, cause->column},
            "%.500s, in %.400s, on %sgraph %" PRIu64, cause->message,
            runtime->culprit.size ? buffer_string(&runtime->culprit) : "a measure",
            on_successor ? "a successor of " : "", graph);
}
