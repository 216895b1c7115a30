#include "client/groove/read/properties.h"

#include "proto/base/text.h"

#include <stdlib.h>
#include <strings.h>

static const char BLANKS[] = " \t\f";

typedef struct {
  Import *import;
  const char *at;
  Position position;
} Scanner;

static bool skip_line_end(Scanner *s) {
  if (*s->at != '\r' && *s->at != '\n') return false;
  s->at += s->at[0] == '\r' && s->at[1] == '\n' ? 2 : 1;
  s->position.line++;
  return true;
}

static void skip_blanks(Scanner *s) { s->at += strspn(s->at, BLANKS); }

// After its backslash.
static void read_escape(Scanner *s, Buffer *out) {
  static const char letters[] = "tnrf", meanings[] = "\t\n\r\f";
  if (skip_line_end(s)) {
    skip_blanks(s);
  } else if (*s->at == 'u') {
    if (strspn(s->at + 1, "0123456789abcdefABCDEF") < 4)
      import_refuse(s->import, s->position, "four hexadecimal digits must follow \\u");
    uint32_t unit = (uint32_t)strtoul(arena_text(&s->import->arena, s->at + 1, 4), NULL, 16);
    utf8_write(out, unit == 0 || (unit >= 0xd800 && unit <= 0xdfff) ? 0xfffd : unit);
    s->at += 5;
  } else if (*s->at) {
    const char *letter = strchr(letters, *s->at);
    buffer_byte(out, (uint8_t)(letter ? meanings[letter - letters] : *s->at));
    s->at++;
  }
}

static const char *read_until(Scanner *s, const char *ends) {
  Buffer *out = &s->import->scratch;
  while (!strchr(ends, *s->at)) {
    if (*s->at++ == '\\')
      read_escape(s, out);
    else
      buffer_byte(out, (uint8_t)s->at[-1]);
  }
  while (out->size && strchr(BLANKS, out->data[out->size - 1])) out->size--;
  return import_take(s->import);
}

// line = ('#' | '!') comment | key ('=' | ':')? value
Properties properties_parse(Import *import, const char *file, Slice bytes) {
  if (!text_decode(bytes, file, &import->scratch, NULL, import->error)) import_give_up(import);
  Scanner s = {import, import_take(import), {file, 1, 1}};
  Properties properties = {0};
  do {
    skip_blanks(&s);
    if (strchr("#!\r\n", *s.at)) {
      s.at += strcspn(s.at, "\r\n");
      continue;
    }
    Property property = {.position = s.position};
    property.key = read_until(&s, "=: \t\f\r\n");
    skip_blanks(&s);
    s.at += *s.at == '=' || *s.at == ':';
    skip_blanks(&s);
    property.value = read_until(&s, "\r\n");
    import_push(import, &properties, property);
  } while (skip_line_end(&s));
  if (!properties.count)
    import_warn(import, (Position){.file = file}, "this file sets nothing, so all is as by default");
  return properties;
}

Property properties_find(Properties properties, const char *key) {
  for (size_t i = properties.count; i--;)
    if (same_text(properties.items[i].key, key)) return properties.items[i];
  return (Property){key, .value = ""};
}

bool property_is_true(Import *import, Property property, bool otherwise) {
  if (!property.value || !*property.value) return otherwise;
  if (strcasecmp(property.value, "true") != 0 && strcasecmp(property.value, "false") != 0)
    import_refuse(import, property.position, "`%s` must be true or false, not `%s`", property.key, property.value);
  return strcasecmp(property.value, "true") == 0;
}
