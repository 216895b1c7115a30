// Unicode text. Inside Pergola every string is valid UTF-8 with no NUL.
#pragma once

#include "proto/base/bytes.h"
#include "proto/base/error.h"

// Reads the code point at the start of `text` and returns its length, or 0 if it is malformed or `text` is empty.
size_t utf8_read(Slice text, uint32_t *code_point);
void utf8_write(Buffer *out, uint32_t code_point);
// Well formed, and free of NUL.
bool text_valid(Slice text);
static inline bool text_starts_with(const char *text, const char *prefix) {
  return strncmp(text, prefix, strlen(prefix)) == 0;
}
// In code points.
size_t text_length(const char *text);
// Replaces each malformed byte with '?', such as those that cutting a string leaves.
void text_mend(char *text);
// Copies and mends. Too long a text ends in dots, so that it does not pass for the whole.
void text_copy(char *to, size_t room, const char *text);

// Appends text that is safe on a terminal: control characters and malformed bytes become escapes such as \u001b.
// Line feeds and tabs pass only if `keep_layout` is set.
void text_printable(Buffer *out, const char *text, bool keep_layout);
// The same between quotes, with a backslash before each quote and backslash inside.
void text_quoted(Buffer *out, const char *text, char quote);

// Turns a file as people save it (UTF-8, UTF-16 or UTF-32 with or without a byte-order mark, else Windows-1252) into
// UTF-8 without the mark, appended to `out`. Line ends are left as they are. Fails with STATUS_INVALID and a position
// on binary data and on damaged or mixed encodings. *encoding, if asked for, is a static name such as "UTF-8".
bool text_decode(Slice bytes, const char *file, Buffer *out, const char **encoding, Error *error);
