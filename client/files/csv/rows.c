#include "client/files/csv/rows.h"

#include <stdlib.h>

static size_t line_end_size(const char *at) { return *at == '\r' ? 1U + (at[1] == '\n') : *at == '\n'; }

RowPlace line_after(RowPlace place) {
  const char *end = place.at + strcspn(place.at, "\r\n");
  return (RowPlace){end + line_end_size(end), place.line + 1};
}

// Of a space, a tab, a non-breaking space, a zero-width space, or the byte-order mark that joining files leaves.
static size_t space_size(const char *at, char separator) {
  if (*at == ' ' || *at == '\t') return *at != separator;
  if ((uint8_t)*at < 0x80) return 0;
  if (strncmp(at, "\u00a0", 2) == 0) return 2;
  return strncmp(at, "\u200b", 3) == 0 || strncmp(at, "\ufeff", 3) == 0 ? 3 : 0;
}

static void skip_spaces(Rows *rows) {
  for (size_t size; (size = space_size(rows->next.at, rows->separator));) rows->next.at += size;
}

static bool ends_line(char c) { return !c || c == '\n' || c == '\r'; }

static bool ends_cell(const Rows *rows, const char *at) {
  return ends_line(*at) || (rows->separator == ANY_SPACES ? space_size(at, ANY_SPACES) > 0 : *at == rows->separator);
}

// NetworkX writes the nodes of a grid as (0, 1). Gives what follows such a name, or `at` if there is none.
static const char *after_tuple(const char *at) {
  size_t depth = 0;
  for (const char *end = at; *at == '(' && !ends_line(*end); end++)
    if (!(depth += (size_t)((*end == '(') - (*end == ')')))) return end + 1;
  return at;
}

static void read_bare(Rows *rows, bool to_line_end) {
  const char *start = rows->next.at;
  bool is_end = rows->separator == ANY_SPACES && rows->starts.count <= 2;
  const char *at = is_end ? after_tuple(start) : start, *end = at;
  while (to_line_end ? !ends_line(*at) : !ends_cell(rows, at)) {
    size_t space = space_size(at, rows->separator);
    at += space ? space : 1;
    if (!space) end = at;
  }
  buffer_append(&rows->cells, start, (size_t)(end - start));
  rows->next.at = at;
}

static bool read_quoted(Rows *rows) {
  RowPlace *next = &rows->next;
  uint32_t opened = next->line;
  bool guarded = rows->guarded && next->at[1] == '\'' && is_formula(next->at + 1);
  for (next->at += 1 + guarded; *next->at;) {
    size_t size = strcspn(next->at, "\"\r\n");
    buffer_append(&rows->cells, next->at, size);
    next->at += size;
    if (line_end_size(next->at)) {
      buffer_byte(&rows->cells, '\n');
      *next = line_after(*next);
    } else if (*next->at && next->at[1] == '"') {
      buffer_byte(&rows->cells, '"');
      next->at += 2;
    } else if (*next->at) {
      next->at++;
      if (rows->separator != ANY_SPACES) skip_spaces(rows);
      if (ends_cell(rows, next->at)) return true;
      rows->problem = "text follows the closing quote of a cell; a quote inside quotes is written twice";
      break;
    }
  }
  if (!rows->problem) rows->problem = "a quote is opened here and never closed";
  rows->line = opened;
  return false;
}

// Moves to the next cell, if the row has one.
static bool pass_separator(Rows *rows) {
  if (rows->separator != ANY_SPACES) return *rows->next.at == rows->separator && rows->next.at++;
  skip_spaces(rows);
  return !ends_line(*rows->next.at) && !(rows->plain && rows->starts.count >= 2 && *rows->next.at == '#');
}

bool rows_next(Rows *rows) {
  rows->line = rows->next.line;
  rows->origin = rows->next.at;
  rows->count = rows->starts.count = rows->origins.count = rows->cells.size = 0;
  rows->problem = NULL;
  if (!*rows->next.at) return false;
  skip_spaces(rows);
  rows->is_comment = rows->plain && (*rows->next.at == '#' || *rows->next.at == '%');
  do {
    size_t start = rows->cells.size;
    skip_spaces(rows);
    bool dict = rows->plain && rows->starts.count >= 2 && *rows->next.at == '{';
    vector_push(&rows->starts, start);
    vector_push(&rows->origins, rows->next.at);
    if (*rows->next.at != '"')
      read_bare(rows, dict || rows->is_comment);
    else if (!read_quoted(rows))
      return false;
    if (rows->cells.size > start) rows->count = rows->starts.count;
    buffer_byte(&rows->cells, 0);
  } while (pass_separator(rows));
  rows->next = line_after(rows->next);
  return true;
}

Position rows_position(const Rows *rows, size_t i, const char *file) {
  Position position = {file, rows->line, 1};
  for (const char *at = rows->origin; i < rows->origins.count && at < rows->origins.items[i]; at++) {
    position.line += line_end_size(at) == 1;
    position.column = ends_line(*at) ? 1 : position.column + ((*at & 0xc0) != 0x80);
  }
  return position;
}

void rows_free(Rows *rows) {
  buffer_free(&rows->cells);
  free(rows->starts.items);
  free(rows->origins.items);
}
