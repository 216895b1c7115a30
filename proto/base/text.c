#include "proto/base/text.h"

#include <stdio.h>

size_t utf8_read(Slice text, uint32_t *code_point) {
  static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
  *code_point = 0;
  if (text.size == 0) return 0;
  uint8_t lead = text.data[0];
  if (lead < 0x80) {
    *code_point = lead;
    return 1;
  }
  size_t length = lead < 0xc0 ? 0 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : lead < 0xf8 ? 4 : 0;
  if (length == 0 || length > text.size) return 0;
  uint32_t code = lead & (0x7fU >> length);
  for (size_t i = 1; i < length; i++) {
    if ((text.data[i] & 0xc0) != 0x80) return 0;
    code = code << 6 | (text.data[i] & 0x3fU);
  }
  if (code < least[length] || code > 0x10ffff || (code >= 0xd800 && code < 0xe000)) return 0;
  *code_point = code;
  return length;
}

void utf8_write(Buffer *out, uint32_t code_point) {
  static const uint8_t leads[] = {0, 0xc0, 0xe0, 0xf0};
  unsigned tail = code_point < 0x80 ? 0 : code_point < 0x800 ? 1 : code_point < 0x10000 ? 2 : 3;
  buffer_byte(out, (uint8_t)(leads[tail] | code_point >> (6 * tail)));
  while (tail--) buffer_byte(out, (uint8_t)(0x80 | ((code_point >> (6 * tail)) & 0x3f)));
}

static Slice after(Slice text, size_t size) { return (Slice){text.data + size, text.size - size}; }

bool text_valid(Slice text) {
  while (text.size) {
    uint32_t code;
    text = after(text, utf8_read(text, &code));
    if (code == 0) return false;
  }
  return true;
}

size_t text_length(const char *text) {
  size_t length = 0;
  for (; *text; text++) length += (*text & 0xc0) != 0x80;
  return length;
}

void text_mend(char *text) {
  for (size_t at = 0, size = strlen(text); at < size;) {
    uint32_t code;
    size_t length = utf8_read((Slice){(const uint8_t *)text + at, size - at}, &code);
    if (length == 0) text[at++] = '?';
    at += length;
  }
}

void text_copy(char *to, size_t room, const char *text) {
  if ((size_t)snprintf(to, room, "%s", text) >= room) {
    size_t end = room - sizeof "...";
    while (end > 0 && (to[end] & 0xc0) == 0x80) end--;
    memcpy(to + end, "...", sizeof "...");
  }
  text_mend(to);
}

// Control characters, and those that break a line or turn the direction of the text around them.
static bool is_control(uint32_t code) {
  return code < 0x20 || (code >= 0x7f && code < 0xa0) || (code >= 0x2028 && code <= 0x202e) ||
         (code >= 0x2066 && code <= 0x2069);
}

// Copies what needs no escape in one piece. `quote` is 0 for none.
static void escape(Buffer *out, const char *text, bool keep_layout, uint32_t quote) {
  const uint8_t *plain = (const uint8_t *)text;
  Slice rest = slice_of_string(text);
  while (rest.size) {
    uint32_t code;
    size_t length = utf8_read(rest, &code);
    bool quoted = length && quote && (code == quote || code == '\\');
    bool layout = code == '\n' || code == '\t';
    if (quoted || (is_control(code) && !(keep_layout && layout))) {
      buffer_append(out, plain, (size_t)(rest.data - plain));
      if (length == 0) {
        buffer_printf(out, "\\x%02x", rest.data[0]);
        length = 1;
      } else if (quoted || layout || code == '\r') {
        buffer_printf(out, "\\%c", quoted ? (int)code : code == '\n' ? 'n' : code == '\t' ? 't' : 'r');
      } else {
        buffer_printf(out, "\\u%04x", code);
      }
      plain = rest.data + length;
    }
    rest = after(rest, length);
  }
  buffer_append(out, plain, (size_t)(rest.data - plain));
}

void text_printable(Buffer *out, const char *text, bool keep_layout) { escape(out, text, keep_layout, 0); }

void text_quoted(Buffer *out, const char *text, char quote) {
  buffer_byte(out, (uint8_t)quote);
  escape(out, text, false, (uint8_t)quote);
  buffer_byte(out, (uint8_t)quote);
}
