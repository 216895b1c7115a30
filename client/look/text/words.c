#include "client/look/text/words.h"

#include "proto/base/text.h"

#include <inttypes.h>

void words_number(Buffer *out, uint64_t number) {
  if (number < 1000) {
    buffer_printf(out, "%" PRIu64, number);
    return;
  }
  words_number(out, number / 1000);
  buffer_printf(out, ",%03" PRIu64, number % 1000);
}

void words_count(Buffer *out, uint64_t count, const char *noun) {
  words_number(out, count);
  const char *ending = noun[strlen(noun) - 1] == 'h' && noun[strlen(noun) - 2] == 'c' ? "es" : "s";
  buffer_printf(out, " %s%s", noun, count == 1 ? "" : ending);
}

void words_size(Buffer *out, const Graph *graph) {
  words_count(out, graph->node_count, "node");
  buffer_print(out, ", ");
  words_count(out, graph->edge_count, "edge");
}

static bool is_one_word(const char *name) {
  for (const char *at = name; *at; at++)
    if ((unsigned char)*at <= ' ' || strchr("{}()[]<>,:'\"`\\", *at)) return false;
  return *name != '\0';
}

void words_name(Buffer *out, const char *name) {
  bool quoted = !is_one_word(name);
  if (quoted) buffer_byte(out, '`');
  text_printable(out, name, false);
  if (quoted) buffer_byte(out, '`');
}

void words_attribute(Buffer *out, const char *key, Value value) {
  words_name(out, key);
  buffer_print(out, ": ");
  value_literal(out, value);
}

static void write_attributes(Buffer *out, const Kinds *kinds, const Kind *kind) {
  for (uint32_t i = 0; i < kind->attribute_count; i++) {
    buffer_print(out, i ? ", " : "{");
    words_attribute(out, kinds_text(kinds, kind->attributes[i].key), kind->attributes[i].value);
  }
  buffer_byte(out, '}');
}

static void write_kind(Buffer *out, const Kinds *kinds, const Kind *kind) {
  if (kind->label != NO_LABEL) words_name(out, kinds_text(kinds, kind->label));
  if (kind->label != NO_LABEL && kind->attribute_count) buffer_byte(out, ' ');
  if (kind->attribute_count) write_attributes(out, kinds, kind);
}

void words_node(Buffer *out, const Kinds *kinds, KindId kind, uint32_t number) {
  const Kind *carried = kinds_get(kinds, kind);
  buffer_printf(out, "n%" PRIu32 "%s", number, carried->label != NO_LABEL || carried->attribute_count ? " " : "");
  write_kind(out, kinds, carried);
}

void words_arrow(Buffer *out, const Kinds *kinds, KindId kind) {
  buffer_byte(out, '-');
  write_kind(out, kinds, kinds_get(kinds, kind));
  buffer_print(out, "->");
}

static bool starts_code_point(uint8_t byte) { return (byte & 0xc0) != 0x80; }

size_t words_width(const Buffer *text, size_t start) {
  size_t width = 0;
  for (size_t i = start; i < text->size; i++) width += starts_code_point(text->data[i]);
  return width;
}

void words_pad(Buffer *out, size_t start, size_t width) {
  for (size_t used = words_width(out, start); used < width; used++) buffer_byte(out, ' ');
}

void words_cut(Buffer *out, size_t start, size_t width) {
  if (words_width(out, start) <= width) return;
  size_t end = start;
  for (size_t seen = 0; (seen += starts_code_point(out->data[end])) < width;) end++;
  out->size = end;
  buffer_print(out, "…");
}

void words_markup(Buffer *out, const char *text) {
  Buffer printable = {0};
  text_printable(&printable, text, true);
  for (const char *at = buffer_string(&printable); *at; at++) {
    switch (*at) {
    case '&': buffer_print(out, "&amp;"); break;
    case '<': buffer_print(out, "&lt;"); break;
    case '>': buffer_print(out, "&gt;"); break;
    case '"': buffer_print(out, "&quot;"); break;
    default:
      // XML has no way to write these two code points.
      if (strncmp(at, "\xef\xbf\xbe", 3) == 0 || strncmp(at, "\xef\xbf\xbf", 3) == 0) {
        at += 2;
        buffer_print(out, *at == '\xbe' ? "\\ufffe" : "\\uffff");
      } else {
        buffer_byte(out, (uint8_t)*at);
      }
    }
  }
  buffer_free(&printable);
}
