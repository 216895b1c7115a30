#include "client/groove/import.h"

#include "proto/base/system.h"
#include "proto/base/text.h"

#include <stdlib.h>

// Shared values and nested quantifiers are written out at each use, so a small file could ask for any amount.
enum { MOST_BYTES = 1 << 30, MOST_TEXT_BYTES = 64 << 20 };

static bool attempt(Import *import, void (*work)(Import *import, void *context), void *context) {
  if (setjmp(import->way_out)) return false;
  work(import, context);
  return true;
}

bool import_run(void (*work)(Import *import, void *context), void *context, Buffer *notes, Error *error) {
  Import *import = memory_new(1, sizeof *import);
  import->names = kinds_new();
  import->error = error;
  import->notes = notes;
  bool done = attempt(import, work, context);
  arena_free(&import->arena);
  buffer_free(&import->scratch);
  kinds_destroy(import->names);
  free(import);
  return done;
}

void import_give_up(Import *import) { longjmp(import->way_out, 1); }

void import_refuse(Import *import, Position position, const char *format, ...) {
  Buffer *message = &import->scratch;
  message->size = 0;
  if (position.file && !position.line) buffer_printf(message, "%s: ", position.file);
  va_list arguments;
  va_start(arguments, format);
  buffer_vprintf(message, format, arguments);
  va_end(arguments);
  error_set(import->error, STATUS_INVALID, position.line ? position : (Position){0}, "%s", buffer_string(message));
  import_give_up(import);
}

void import_warn(Import *import, Position position, const char *message) {
  const char *place = position.line ? import_text(import, "%s:%u", position.file, position.line) : position.file;
  text_printable(import->notes, import_text(import, "%s: warning: %s", place, message), false);
  buffer_byte(import->notes, '\n');
}

static void check_size(Import *import) {
  if (import->arena.total > MOST_BYTES || import->scratch.size > MOST_TEXT_BYTES)
    import_refuse(import, (Position){0}, "the translation is too large: it passes %s of text or %s of memory",
                  size_text(MOST_TEXT_BYTES).text, size_text(MOST_BYTES).text);
}

const char *import_take(Import *import) {
  check_size(import);
  const char *text = arena_string(&import->arena, buffer_string(&import->scratch));
  import->scratch.size = 0;
  return text;
}

const char *import_text(Import *import, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  buffer_vprintf(&import->scratch, format, arguments);
  va_end(arguments);
  return import_take(import);
}

const char *import_join(Import *import, Texts texts, const char *separator) {
  for (size_t i = 0; i < texts.count; i++) {
    if (i) buffer_print(&import->scratch, separator);
    buffer_print(&import->scratch, texts.items[i]);
    check_size(import);
  }
  return import_take(import);
}

Texts import_split(Import *import, const char *text, const char *separators) {
  Texts parts = {0};
  for (size_t size; *(text += strspn(text, separators)); text += size) {
    size = strcspn(text, separators);
    import_push(import, &parts, arena_text(&import->arena, text, size));
  }
  return parts;
}

bool texts_have(Texts texts, const char *text) {
  for (size_t i = 0; i < texts.count; i++)
    if (same_text(texts.items[i], text)) return true;
  return false;
}
