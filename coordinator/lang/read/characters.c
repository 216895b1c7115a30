#include "coordinator/lang/read/characters.h"

#include "proto/base/text.h"

#include <errno.h>
#include <locale.h>
#include <math.h>
#include <stdlib.h>

uint32_t character_at(const char *text, size_t *size) {
  uint32_t character = (uint8_t)*text;
  size_t bytes = character != 0;
  if (character >= 0x80) bytes = utf8_read((Slice){(const uint8_t *)text, strnlen(text, 4)}, &character);
  if (*text && !bytes) {
    character = 0xfffd;
    bytes = 1;
  }
  if (size) *size = bytes;
  return character;
}

bool character_is_space(uint32_t c) {
  return c == ' ' || (c >= '\t' && c <= '\r') || c == 0x85 || c == 0xa0 || c == 0x1680 ||
         (c >= 0x2000 && c <= 0x200b) || c == 0x2028 || c == 0x2029 || c == 0x202f || c == 0x205f || c == 0x2060 ||
         c == 0x3000 || c == 0xfeff;
}

static bool is_single_quote(uint32_t c) { return (c >= 0x2018 && c <= 0x201b) || c == 0xb4 || c == 0x2032; }
static bool is_double_quote(uint32_t c) {
  return (c >= 0x201c && c <= 0x201f) || c == 0xab || c == 0xbb || c == 0x2033;
}
static bool is_dash(uint32_t c) { return (c >= 0x2010 && c <= 0x2015) || c == 0x2212; }
// These would make two names look the same, or a line look other than it reads.
static bool is_invisible(uint32_t c) {
  return c == 0xad || c == 0x200e || c == 0x200f || (c >= 0x202a && c <= 0x202e) || (c >= 0x2066 && c <= 0x2069);
}

bool character_is_typographic_quote(uint32_t c) { return is_single_quote(c) || is_double_quote(c); }

bool character_is_letter(uint32_t c) {
  if (c < 0xa0) return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
  return !character_is_space(c) && !character_is_typographic_quote(c) && !is_dash(c) && !is_invisible(c);
}

void character_refusal(Buffer *out, uint32_t c) {
  if (c < ' ' || (c >= 0x7f && c < 0xa0) || is_invisible(c)) {
    buffer_printf(out, "the invisible character U+%04X cannot stand here", c);
    return;
  }
  const char *plain = is_single_quote(c) ? "'" : is_double_quote(c) ? "\"" : is_dash(c) ? "-" : NULL;
  buffer_print(out, !plain ? "the character `" : is_dash(c) ? "the typographic dash `" : "the typographic quote `");
  utf8_write(out, c);
  buffer_print(out, "` cannot stand here");
  if (plain) buffer_printf(out, "; type a plain %s in its place", plain);
}

// \uXXXX
static bool read_code_unit(const char *text, uint32_t *unit) {
  char digits[5] = {0};
  if (text[0] != '\\' || text[1] != 'u' || strnlen(text + 2, 4) < 4) return false;
  memcpy(digits, text + 2, 4);
  *unit = (uint32_t)strtoul(digits, NULL, 16);
  return strspn(digits, "0123456789abcdefABCDEF") == 4;
}

size_t escape_read(const char *text, uint32_t *character) {
  static const char letters[] = "\\\"'ntrbf", meanings[] = "\\\"'\n\t\r\b\f";
  const char *letter = text[1] ? strchr(letters, text[1]) : NULL;
  if (letter) {
    *character = (uint8_t)meanings[letter - letters];
    return 2;
  }
  if (!read_code_unit(text, character) || *character == 0) return 0;
  if (*character < 0xd800 || *character > 0xdfff) return 6;
  uint32_t low;
  if (*character > 0xdbff || !read_code_unit(text + 6, &low) || low < 0xdc00 || low > 0xdfff) return 0;
  *character = 0x10000 + ((*character - 0xd800) << 10) + (low - 0xdc00);
  return 12;
}

static size_t digits_at(const char *text) { return strspn(text, "0123456789"); }

static Value float_of(const char *text, bool negative) {
  locale_t plain = newlocale(LC_NUMERIC_MASK, "C", (locale_t)0);
  if (!plain) memory_exhausted();
  double real = strtod_l(text, NULL, plain);
  freelocale(plain);
  return isfinite(real) ? value_float(negative ? -real : real) : value_null();
}

static Value integer_of(const char *text, bool negative) {
  errno = 0;
  uint64_t magnitude = strtoull(text, NULL, 10);
  if (errno || magnitude > (uint64_t)INT64_MAX + negative) return value_null();
  return value_integer((int64_t)(negative ? 0 - magnitude : magnitude));
}

size_t number_read(const char *text, bool negative, Value *value) {
  size_t whole = digits_at(text), size = whole;
  if (text[size] == '.' && digits_at(text + size + 1)) size += 1 + digits_at(text + size + 1);
  if (text[size] == 'e' || text[size] == 'E') {
    size_t start = size + 1 + (text[size + 1] == '+' || text[size + 1] == '-');
    if (digits_at(text + start)) size = start + digits_at(text + start);
  }
  *value = size == whole ? integer_of(text, negative) : float_of(text, negative);
  return size;
}
