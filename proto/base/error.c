#include "proto/base/error.h"

#include "proto/base/text.h"

void error_set(Error *error, Status status, Position position, const char *format, ...) {
  // The arguments may point into the error itself.
  Buffer text = {0};
  va_list arguments;
  va_start(arguments, format);
  buffer_vprintf(&text, format, arguments);
  va_end(arguments);
  Error made = {.status = status};
  text_copy(made.message, sizeof made.message, buffer_string(&text));
  error_locate(&made, position);
  *error = made;
  buffer_free(&text);
}

void error_prefix(Error *error, const char *format, ...) {
  Buffer text = {0};
  va_list arguments;
  va_start(arguments, format);
  buffer_vprintf(&text, format, arguments);
  va_end(arguments);
  buffer_print(&text, error->message);
  text_copy(error->message, sizeof error->message, buffer_string(&text));
  buffer_free(&text);
}

void error_locate(Error *error, Position position) {
  if (error->line) return;
  error->line = position.line;
  error->column = position.column;
  if (position.file && position.file != error->file) text_copy(error->file, sizeof error->file, position.file);
}
