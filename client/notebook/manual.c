#include "client/notebook/manual.h"

#include "proto/base/text.h"

// From the best place to explain a name to the worst.
typedef enum { IN_ROW, IN_SYNOPSIS, IN_PARAGRAPH, IN_ANY_CELL, PLACE_COUNT } Place;

static const char *after_line(const char *line) {
  line += strcspn(line, "\n");
  return line + (*line != '\0');
}

static const char *after_paragraph(const char *line) {
  while (*line && *line != '\n') line = after_line(line);
  return line;
}

// Without backticks, a table's escapes, or the targets of links.
static void write_plain(const char *at, const char *end, Buffer *out) {
  for (bool in_code = false; at < end; at++) {
    const char *close = *at == '[' && !in_code ? strchr(at, ']') : NULL;
    if (close && close[1] == '(') {
      write_plain(at + 1, close, out);
      at = close + strcspn(close, ")");
    } else if (*at == '`') {
      in_code = !in_code;
    } else if (!text_starts_with(at, "\\|") && (in_code || *at != '*')) {
      buffer_byte(out, (uint8_t)*at);
    }
  }
}

// Whether some text has `name`, or `(name ...)`, as code. In a synopsis, all is code.
static bool shows(const char *at, const char *end, const char *name, bool synopsis) {
  Buffer word = {0};
  bool found = false;
  for (; at < end && !found; at++) {
    if (*at != (synopsis ? '(' : '`')) continue;
    const char *start = at + 1 + (!synopsis && at[1] == '(');
    word.size = 0;
    for (; !strchr(" )`\n", *start); start++)
      if (*start != '\\') buffer_byte(&word, (uint8_t)*start);
    found = strcmp(buffer_string(&word), name) == 0;
  }
  buffer_free(&word);
  return found;
}

static const char *cell_end(const char *at) {
  while (*at && *at != '\n' && (*at != '|' || at[-1] == '\\')) at++;
  return at;
}

// Each cell goes under the heading of its column, but for the first.
static void write_row(const char *headings, const char *row, Buffer *out) {
  for (bool first = true; *row == '|' && *headings == '|' && row[1] == ' '; first = false) {
    const char *end = cell_end(row + 1), *heading_end = cell_end(headings + 1);
    if (!first) {
      buffer_print(out, "   ");
      write_plain(headings + 1, heading_end - 1, out);
      buffer_print(out, ": ");
    }
    write_plain(row + 2, end - 1, out);
    buffer_byte(out, '\n');
    row = end;
    headings = heading_end;
  }
}

static void describe_in(Place place, const char *name, Buffer *out) {
  const char *block = (const char *)LANGUAGE_PAGE;
  for (size_t size = out->size; *block; block = after_line(after_paragraph(block))) {
    const char *end = after_paragraph(block);
    if (*block == '|') {
      for (const char *row = block; row < end && (place == IN_ROW || place == IN_ANY_CELL); row = after_line(row))
        if (shows(row, place == IN_ROW ? cell_end(row + 1) : after_line(row), name, false)) write_row(block, row, out);
    } else if (text_starts_with(block, "```\n")) {
      if (place != IN_SYNOPSIS || out->size > size || !shows(block, end, name, true)) continue;
      buffer_append(out, after_line(block), (size_t)(end - after_line(block)) - strlen("```\n"));
      const char *next = after_line(end);
      if (!strchr("|#`", *next)) write_plain(end, after_paragraph(next), out);
    } else if (place == IN_PARAGRAPH && out->size == size && shows(block, end, name, false)) {
      write_plain(block, end, out);
    }
  }
}

void manual_describe(const char *name, Buffer *out) {
  size_t size = out->size;
  for (Place place = 0; *name && place < PLACE_COUNT && out->size == size; place++) describe_in(place, name, out);
}
