// Reads the text of a label from left to right. Spaces between its parts mean nothing.
#pragma once

#include "client/groove/read/caption.h"

typedef struct {
  Import *import;
  const Caption *caption; // to blame
  const char *at;
  uint32_t parts;
} Scan;

// The next character, or 0 at the end.
char scan_peek(Scan *scan);
// Moves past the mark if it comes next.
bool scan_accept(Scan *scan, const char *mark);
void scan_expect(Scan *scan, const char *mark);
void scan_finish(Scan *scan);
_Noreturn void scan_refuse(Scan *scan, const char *wanted);
// Counts one more part, which bounds the depth of all that is made of them.
void scan_count(Scan *scan);

// A run of letters, digits, `_`, `$` and the characters of `more`; NULL if none comes next.
const char *scan_word(Scan *scan, const char *more);
// The text between the quotes that come next. A backslash protects the character after it.
const char *scan_quoted(Scan *scan);
