#include "client/groove/read/scan.h"

#include "proto/base/text.h"

#include <ctype.h>

enum { MOST_PARTS = 500 };

char scan_peek(Scan *scan) {
  scan->at += strspn(scan->at, " \t\r\n");
  return *scan->at;
}

bool scan_accept(Scan *scan, const char *mark) {
  if (!scan_peek(scan) || !text_starts_with(scan->at, mark)) return false;
  scan->at += strlen(mark);
  return true;
}

void scan_refuse(Scan *scan, const char *wanted) {
  const char *place = scan_peek(scan) ? import_text(scan->import, "`%.30s`", scan->at) : "its end";
  caption_refuse(scan->import, scan->caption, import_text(scan->import, "expected %s at %s", wanted, place));
}

void scan_expect(Scan *scan, const char *mark) {
  if (!scan_accept(scan, mark)) scan_refuse(scan, import_text(scan->import, "`%s`", mark));
}

void scan_finish(Scan *scan) {
  if (scan_peek(scan)) scan_refuse(scan, "an operator or the end");
}

void scan_count(Scan *scan) {
  if (++scan->parts > MOST_PARTS)
    caption_refuse(scan->import, scan->caption,
                   import_text(scan->import, "it has more than the limit of %d parts", MOST_PARTS));
}

const char *scan_word(Scan *scan, const char *more) {
  scan_peek(scan);
  const char *start = scan->at;
  for (unsigned char c;
       (c = (unsigned char)*scan->at) && (c >= 0x80 || isalnum(c) || strchr("_$", c) || strchr(more, c));)
    scan->at++;
  return scan->at > start ? arena_text(&scan->import->arena, start, (size_t)(scan->at - start)) : NULL;
}

const char *scan_quoted(Scan *scan) {
  for (char quote = *scan->at++; *scan->at != quote; scan->at++) {
    if (*scan->at == '\\' && !strchr("\\\"'", *++scan->at))
      caption_refuse(scan->import, scan->caption, "a backslash in quotes is understood only before a quote or another");
    if (!*scan->at) caption_refuse(scan->import, scan->caption, "a quote is never closed");
    buffer_byte(&scan->import->scratch, (uint8_t)*scan->at);
  }
  scan->at++;
  return import_take(scan->import);
}
