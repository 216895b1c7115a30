// Reads the forms that hold no others.
#include "coordinator/lang/limits.h"
#include "coordinator/lang/read/characters.h"
#include "coordinator/lang/read/reader.h"
#include "proto/base/text.h"

static void add_character(Reader *r, uint32_t character, size_t width) {
  utf8_write(&r->text, character);
  buffer_byte(&r->widths, (uint8_t)width);
  buffer_zeros(&r->widths, r->text.size - r->widths.size);
}

static Form finished_string(Reader *r, Position start) {
  char *text = arena_new(r->arena, 2 * r->text.size + 1, 1);
  if (r->text.size) {
    memcpy(text, r->text.data, r->text.size);
    memcpy(text + r->text.size + 1, r->widths.data, r->text.size);
  }
  return (Form){start, FORM_STRING, (uint32_t)r->text.size, .text = text};
}

// string = '"' (character | escape)* '"'
bool reader_string(Reader *r, Form *form) {
  Position start = r->position, bad_escape = {0};
  const char *opening = r->at;
  uint32_t typographic = 0;
  r->text.size = r->widths.size = 0;
  for (reader_advance(r); *r->at && *r->at != '"';) {
    uint32_t character = character_at(r->at, NULL);
    size_t width = character == '\\' ? escape_read(r->at, &character) : 1;
    if (!width && !bad_escape.line) bad_escape = r->position;
    if (!typographic && r->position.line == start.line && character_is_typographic_quote(character))
      typographic = character;
    if (width) add_character(r, character, *r->at == '\n' ? WIDTH_LINE_BREAK : width);
    for (size_t i = width ? width : 1; i; i--) reader_advance(r);
  }
  if (!*r->at) {
    r->met_end = true;
    r->at = opening;
    r->position = start;
    return reader_break(r, reader_invalid(r, start, "this string is never closed with `\"`%s",
                                          typographic ? "; a typographic quote does not close it" : ""));
  }
  reader_advance(r);
  *form = bad_escape.line ? reader_invalid(r, bad_escape, "unknown escape in a string; %s", ESCAPES_HINT)
                          : finished_string(r, start);
  return true;
}

static bool ends_atom(uint32_t c) {
  return c == 0 || character_is_space(c) || (c < 0x80 && strchr("()[]{}\",;", (int)c));
}

static bool fits_symbol(uint32_t c) {
  return character_is_letter(c) || character_is_digit(c) || (c < 0x80 && strchr("!?*+-<>|#&:._/=%$'", (int)c));
}

// number = ('+' | '-')? digits ('.' digits)? (('e' | 'E') ('+' | '-')? digits)?
static Form number(Reader *r, Position start, const char *text) {
  const char *digits = text + !character_is_digit((uint8_t)*text);
  Value value;
  if (digits[number_read(digits, *text == '-', &value)])
    return reader_invalid(r, start,
                          "`%s` is not a number such as 12, -3.5 or 1e6, and a name cannot start with a digit", text);
  if (value.type == VALUE_NULL) return reader_invalid(r, start, "the number %s does not fit in 64 bits", text);
  if (value.type == VALUE_FLOAT) return (Form){start, FORM_FLOAT, .real = value.real};
  return (Form){start, FORM_INTEGER, .integer = value.integer};
}

static Form classified(Reader *r, Position start, const char *text) {
  if (character_is_digit((uint8_t)text[*text == '-' || *text == '+'])) return number(r, start, text);
  if (strcmp(text, "nil") == 0) return (Form){start, .kind = FORM_NIL};
  if (strcmp(text, "true") == 0 || strcmp(text, "false") == 0)
    return (Form){start, FORM_BOOLEAN, .boolean = *text == 't'};
  if (strcmp(text, ":") == 0) return reader_invalid(r, start, "a name must follow `:`, with no space between");
  return (Form){start, *text == ':' ? FORM_KEYWORD : FORM_SYMBOL,
                .text = arena_string(r->arena, text + (*text == ':'))};
}

// Moves past text in typographic quotes, so that its words are not reported one by one.
static void skip_quoted_text(Reader *r) {
  const char *end = r->at;
  for (size_t size, seen = 0; *end && *end != '\n' && seen < LIMIT_NAME_BYTES; end += size, seen++) {
    uint32_t character = character_at(end, &size);
    if (character != '"' && !character_is_typographic_quote(character)) continue;
    while (r->at <= end) reader_advance(r);
    return;
  }
}

Form reader_atom(Reader *r) {
  Position start = r->position, place = {0};
  const char *first = r->at;
  uint32_t misfit = 0;
  for (uint32_t character; !ends_atom(character = character_at(r->at, NULL));) {
    bool opens_quote = r->at == first && character_is_typographic_quote(character);
    if (!misfit && !fits_symbol(character)) {
      misfit = character;
      place = r->position;
    }
    reader_advance(r);
    if (opens_quote) skip_quoted_text(r);
  }
  r->text.size = 0;
  if (misfit) {
    character_refusal(&r->text, misfit);
    return reader_invalid(r, place, "%s", buffer_string(&r->text));
  }
  if (r->at - first > LIMIT_NAME_BYTES)
    return reader_invalid(r, start, "this name or number is longer than the limit of %d bytes", LIMIT_NAME_BYTES);
  buffer_append(&r->text, first, (size_t)(r->at - first));
  return classified(r, start, buffer_string(&r->text));
}
