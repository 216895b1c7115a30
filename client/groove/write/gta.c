#include "client/groove/write/gta.h"

#include "coordinator/lang/read/characters.h"
#include "proto/base/text.h"

#include <strings.h>

enum { FILL_WIDTH = 96, MOST_NAME_BYTES = 200 };

static void new_line(Buffer *out, size_t indent) { buffer_printf(out, "\n%*s", (int)indent, ""); }

static void print_indented(Buffer *out, const char *text, size_t indent) {
  for (; *text; text++) {
    if (*text == '\n')
      new_line(out, indent);
    else
      buffer_byte(out, (uint8_t)*text);
  }
}

const char *gta_filled(Import *import, const char *head, Texts items) {
  Buffer *out = &import->scratch;
  size_t indent = strlen(head) + 2, width = 0;
  buffer_printf(out, "(%s", head);
  for (size_t i = 0; i < items.count; i++) {
    size_t size = strchr(items.items[i], '\n') ? FILL_WIDTH : strlen(items.items[i]) + 1;
    width += size;
    if (i && width > FILL_WIDTH) {
      new_line(out, indent);
      width = size;
    } else {
      buffer_byte(out, ' ');
    }
    print_indented(out, items.items[i], indent);
  }
  buffer_byte(out, ')');
  return import_take(import);
}

const char *gta_stacked(Import *import, const char *head, Texts parts) {
  Buffer *out = &import->scratch;
  buffer_printf(out, "(%s", head);
  for (size_t i = 0; i < parts.count; i++) {
    new_line(out, 2);
    print_indented(out, parts.items[i], 2);
  }
  buffer_byte(out, ')');
  return import_take(import);
}

const char *gta_comment(Import *import, const char *text) {
  Texts lines = import_split(import, text, "\r\n");
  FOR_EACH (const char, line, lines) {
    buffer_print(&import->scratch, ";; ");
    text_printable(&import->scratch, line, false);
    buffer_byte(&import->scratch, '\n');
  }
  return import_take(import);
}

const char *gta_string(Import *import, const char *text) {
  text_quoted(&import->scratch, text, '"');
  return import_take(import);
}

// The bytes of the character at `text` if it is a letter, a digit, `_` or one of `more`; else 0.
static size_t name_character(const char *text, const char *more) {
  size_t size;
  uint32_t c = character_at(text, &size);
  return character_is_letter(c) || character_is_digit(c) || c == '_' || (c < 0x80 && strchr(more, (int)c)) ? size : 0;
}

static bool is_name(const char *text, const char *more) {
  const char *at = text;
  for (size_t size; (size = name_character(at, more));) at += size;
  return !*at && at > text && at - text <= MOST_NAME_BYTES;
}

const char *gta_handle(Import *import, const char *handle, const char *label) {
  if (!label) return handle ? handle : "_";
  const char *whole = import_text(import, "%s:%s", handle ? handle : "", label);
  return is_name(label, "-$.") ? whole : gta_string(import, whole);
}

const char *gta_entry(Import *import, const char *key, const char *expression) {
  const char *digits = expression + (*expression == '-');
  bool bare = same_text(expression, "true") || same_text(expression, "false") || !digits[strspn(digits, "0123456789.")];
  const char *value = same_text(expression, "null") ? "nil" : bare ? expression : gta_string(import, expression);
  return is_name(key, "-$.") ? import_text(import, ":%s %s", key, value)
                             : import_text(import, "%s %s", gta_string(import, key), value);
}

const char *gta_map(Import *import, Texts entries) {
  return entries.count ? import_text(import, " {%s}", import_join(import, entries, " ")) : "";
}

const char *gta_literal(Import *import, Value value) {
  value_literal(&import->scratch, value);
  return import_take(import);
}

const char *gta_word(Import *import, Position position, const char *name) {
  if (strchr(name, '`'))
    import_refuse(import, position, "the name %.100s has a backtick, which cannot be written", name);
  return is_name(name, "") && !same_text(name, "_") ? name : import_text(import, "`%s`", name);
}

static bool is_reserved(const Namer *namer, const char *name) {
  static const char *const of_expressions[] = {"_",    "nil", "true", "false", "null", "case", "when", "then",
                                               "else", "end", "and",  "or",    "xor",  "not",  "is",   "in"};
  static const char *const of_programs[] = {"_",       "nil", "true", "false", "rule",   "explore", "newgrape", "try",
                                            "applies", "not", "and",  "or",    "expect", "holds",   "where",    "def"};
  _Static_assert(sizeof of_expressions == sizeof of_programs, "one loop goes through both");
  for (size_t i = 0; i < COUNT_OF(of_programs); i++)
    if (namer->of_handles ? strcasecmp(name, of_expressions[i]) == 0 : same_text(name, of_programs[i])) return true;
  return false;
}

static uint32_t *uses_of(Import *import, Namer *namer, const char *name) {
  Symbol symbol = kinds_symbol(import->names, name);
  scratch_reserve(&import->arena, &namer->uses, symbol + 1);
  return &namer->uses.items[symbol];
}

const char *namer_give(Import *import, Namer *namer, const char *wish) {
  Buffer *out = &import->scratch;
  if (!character_is_letter(character_at(wish, NULL)) && *wish != '_') buffer_byte(out, '_');
  for (size_t size; character_at(wish, &size) && out->size < MOST_NAME_BYTES; wish += size) {
    if (name_character(wish, namer->of_handles ? "" : "-$."))
      buffer_append(out, wish, size);
    else
      buffer_byte(out, '_');
  }
  const char *stem = import_take(import), *name = stem;
  if (is_reserved(namer, stem)) name = stem = import_text(import, "%s_", stem);
  while (*uses_of(import, namer, name)) name = import_text(import, "%s%u", stem, ++*uses_of(import, namer, stem));
  *uses_of(import, namer, name) = 1;
  return name;
}
