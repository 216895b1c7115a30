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
  const char *ending = strcmp(noun, "match") == 0 ? "es" : "s";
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

void words_space(Buffer *out, uint64_t states, uint64_t transitions, uint64_t deadlocks) {
  words_count(out, states, "state");
  buffer_print(out, ", ");
  words_count(out, transitions, "transition");
  buffer_print(out, ", ");
  words_count(out, deadlocks, "deadlock");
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

bool revision_next(const Kinds *kinds, KindId before, KindId after, uint32_t *place, Revision *revision) {
  const Kind *old = kinds_get(kinds, before), *new = kinds_get(kinds, after);
  if (*place < old->attribute_count) {
    Attribute attribute = old->attributes[(*place)++];
    Value now = before == after ? attribute.value : kind_attribute(new, attribute.key);
    *revision = (Revision){kinds_text(kinds, attribute.key), attribute.value, now};
    return true;
  }
  while (before != after && *place - old->attribute_count < new->attribute_count) {
    Attribute attribute = new->attributes[(*place)++ - old->attribute_count];
    *revision = (Revision){kinds_text(kinds, attribute.key), kind_attribute(old, attribute.key), attribute.value};
    if (revision->before.type == VALUE_NULL) return true;
  }
  return false;
}

void words_revision(Buffer *out, Revision revision) {
  words_attribute(out, revision.key, revision.before);
  if (value_identical(revision.before, revision.after)) return;
  buffer_print(out, " → ");
  value_literal(out, revision.after);
}

void words_labels(Buffer *out, const Kinds *kinds, KindId before, KindId after) {
  Symbol old = kinds_get(kinds, before)->label, new = kinds_get(kinds, after)->label;
  if (old != new) {
    words_name(out, old == NO_LABEL ? "_" : kinds_text(kinds, old));
    buffer_print(out, " → ");
  }
  if (new != NO_LABEL) words_name(out, kinds_text(kinds, new));
}

void words_kinds(Buffer *out, const Kinds *kinds, KindId before, KindId after) {
  size_t start = out->size;
  words_labels(out, kinds, before, after);
  const char *separator = out->size > start ? " {" : "{";
  bool any = false;
  Revision revision;
  for (uint32_t place = 0; revision_next(kinds, before, after, &place, &revision); any = true) {
    buffer_print(out, any ? ", " : separator);
    words_revision(out, revision);
  }
  if (any) buffer_byte(out, '}');
}

void words_node(Buffer *out, const Kinds *kinds, KindId kind, uint32_t number) {
  const Kind *carried = kinds_get(kinds, kind);
  buffer_printf(out, "n%" PRIu32 "%s", number, carried->label != NO_LABEL || carried->attribute_count ? " " : "");
  words_kinds(out, kinds, kind, kind);
}

void words_arrow(Buffer *out, const Kinds *kinds, KindId kind) {
  buffer_byte(out, '-');
  words_kinds(out, kinds, kind, kind);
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

void words_drain_markup(Buffer *out, const char *before, Buffer *text, const char *after) {
  buffer_print(out, before);
  words_markup(out, buffer_string(text));
  buffer_print(out, after);
  text->size = 0;
}
