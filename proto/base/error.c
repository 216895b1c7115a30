#include "proto/base/error.h"

#include "proto/base/text.h"

#include <stdio.h>

// Too long a text ends in dots, so that it does not pass for the whole.
static void copy_text(char *to, size_t room, const char *text) {
  if ((size_t)snprintf(to, room, "%s", text) >= room) {
    size_t end = room - sizeof "...";
    while (end > 0 && (to[end] & 0xc0) == 0x80) end--;
    memcpy(to + end, "...", sizeof "...");
  }
  text_mend(to);
}

void error_set(Error *error, Status status, Position position, const char *format, ...) {
  // The arguments may point into the error itself.
  Buffer text = {0};
  va_list arguments;
  va_start(arguments, format);
  buffer_vprintf(&text, format, arguments);
  va_end(arguments);
  Error made = {.status = status};
  copy_text(made.message, sizeof made.message, buffer_string(&text));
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
  copy_text(error->message, sizeof error->message, buffer_string(&text));
  buffer_free(&text);
}

void error_locate(Error *error, Position position) {
  if (error->line) return;
  error->line = position.line;
  error->column = position.column;
  if (position.file && position.file != error->file) copy_text(error->file, sizeof error->file, position.file);
}
