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

static bool ends_cell(const Rows *rows, char c) { return !c || c == rows->separator || c == '\n' || c == '\r'; }

static void read_bare(Rows *rows) {
  const char *start = rows->next.at, *at = start, *end = start;
  while (!ends_cell(rows, *at)) {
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
  for (next->at++; *next->at;) {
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
      skip_spaces(rows);
      if (ends_cell(rows, *next->at)) return true;
      rows->problem = "text follows the closing quote of a cell; a quote inside quotes is written twice";
      break;
    }
  }
  if (!rows->problem) rows->problem = "a quote is opened here and never closed";
  rows->line = opened;
  return false;
}

bool rows_next(Rows *rows) {
  rows->line = rows->next.line;
  rows->count = rows->starts.count = rows->cells.size = 0;
  rows->problem = NULL;
  if (!*rows->next.at) return false;
  for (;; rows->next.at++) {
    size_t start = rows->cells.size;
    vector_push(&rows->starts, start);
    skip_spaces(rows);
    if (*rows->next.at != '"')
      read_bare(rows);
    else if (!read_quoted(rows))
      return false;
    if (rows->cells.size > start) rows->count = rows->starts.count;
    buffer_byte(&rows->cells, 0);
    if (*rows->next.at != rows->separator) break;
  }
  rows->next = line_after(rows->next);
  return true;
}

void rows_free(Rows *rows) {
  buffer_free(&rows->cells);
  free(rows->starts.items);
}
