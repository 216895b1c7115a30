#include "client/files/csv/layout.h"

#include "proto/base/text.h"

#include <strings.h>

enum { MOST_TITLE_LINES = 100, SAMPLE_LINES = 100 };

#define DIGITS "0123456789"

typedef struct {
  Header *header;
  Rows *rows;
  Builder *builder;
  RowPlace top;
  char separators[8];
} Search;

static bool is_blank(RowPlace line) { return strchr("\r\n", line.at[strspn(line.at, ",;\t| \"")]) != NULL; }

static bool is_comment(RowPlace line) {
  const char *at = line.at + strspn(line.at, " \t");
  return *at == '#' || *at == '%' || text_starts_with(at, "```");
}

// This line or the next that is neither blank nor a comment; else the end of the text.
static RowPlace filled_line(RowPlace line) {
  while (*line.at && (is_blank(line) || is_comment(line))) line = line_after(line);
  return line;
}

static size_t count_in_line(RowPlace line, char wanted) {
  size_t count = 0;
  for (const char *at = line.at; !strchr("\r\n{", *at); at++) count += *at == wanted;
  return count;
}

// Headings may stand in a comment. Where spaces separate them, its mark would be a cell.
static bool split(Rows *rows, RowPlace line, char separator) {
  if (separator == ANY_SPACES && is_comment(line)) line.at += strspn(line.at, " \t#%");
  rows->next = line;
  rows->separator = separator;
  return rows_next(rows);
}

// Such as "n1" and "n27".
static bool numbered_alike(const char *a, const char *b) {
  size_t stem = strcspn(a, DIGITS);
  return a[stem] && strncmp(a, b, stem) == 0 && b[stem] && !a[stem + strspn(a + stem, DIGITS)] &&
         !b[stem + strspn(b + stem, DIGITS)];
}

// Whether the row in hand is an edge, since a later row has one of its ends, or both in the same style.
static bool ends_recur(const Rows *rows, const size_t ends[2], size_t most_rows) {
  Rows later = {.next = rows->next, .separator = rows->separator, .plain = true};
  const char *first = rows_cell(rows, ends[0]), *second = rows_cell(rows, ends[1]);
  bool recur = false;
  while (!recur && most_rows-- && rows_next(&later)) {
    const char *a = rows_cell(&later, ends[0]), *b = rows_cell(&later, ends[1]);
    if (later.is_comment || (strcmp(a, first) == 0 && strcmp(b, second) == 0)) continue;
    recur = strcmp(a, first) == 0 || strcmp(a, second) == 0 || strcmp(b, first) == 0 || strcmp(b, second) == 0 ||
            (numbered_alike(first, a) && numbered_alike(second, b));
  }
  rows_free(&later);
  return recur;
}

// Words that are only likely headings are none if they follow a row of their own width, or belong to a sentence.
static bool may_be_headings(const Search *search, RowPlace line) {
  const Rows *rows = search->rows;
  const size_t *ends = search->header->ends;
  if (rows->separator == ANY_SPACES && (ends[0] > 1 || ends[1] > 1) && is_comment(line)) return false;
  Rows above = {0};
  bool first = true;
  for (RowPlace place = filled_line(search->top); first && *place.at && place.line < line.line;
       place = filled_line(line_after(place)))
    first = !split(&above, place, rows->separator) || above.count != rows->count;
  bool fits =
      !is_comment(line) || !split(&above, filled_line(rows->next), rows->separator) || above.count == rows->count;
  rows_free(&above);
  return first && fits && !ends_recur(rows, ends, SAMPLE_LINES);
}

// No heading looks like a weight or NetworkX's attributes, though one may be a year.
static bool ends_in_weight(const Rows *rows) {
  const char *cell = rows_cell(rows, 2);
  return *cell == '{' || (is_number(cell) && !(strlen(cell) == 4 && strspn(cell, DIGITS) == 4));
}

// As "node1" and "node2" may.
static bool may_name_nodes(const Search *search) {
  const size_t *ends = search->header->ends;
  return strpbrk(rows_cell(search->rows, ends[0]), DIGITS) && ends_recur(search->rows, ends, SAMPLE_LINES);
}

static bool has_headings(const Search *search, RowPlace line, char separator, EndFinder *find) {
  size_t *ends = search->header->ends;
  if (!split(search->rows, line, separator) || !find(search->rows, ends)) return false;
  if (find == find_id) return true;
  if (find == guess_ends) return !ends_in_weight(search->rows) && may_be_headings(search, line);
  return !ends_in_weight(search->rows) || !may_name_nodes(search);
}

// The separator is the one that makes a row of headings of this line, with the most cells.
static bool try_line(const Search *search, RowPlace line, EndFinder *find) {
  char best = 0;
  size_t most = 0;
  for (const char *separator = search->separators; *separator; separator++) {
    if (!has_headings(search, line, *separator, find) || search->rows->starts.count <= most) continue;
    best = *separator;
    most = search->rows->starts.count;
  }
  RowPlace body = filled_line(line_after(line));
  bool by_spaces = best == '\t' ? *body.at && !count_in_line(body, '\t') && count_in_line(body, ' ') && find != find_id
                                : !best && find == guess_ends;
  if (by_spaces && has_headings(search, line, ANY_SPACES, find)) return search->rows->plain = true;
  return best && has_headings(search, line, best, find);
}

static bool find_headings(const Search *search, EndFinder *find) {
  uint32_t first = 0;
  for (RowPlace line = search->top; *line.at && line.line <= MOST_TITLE_LINES; line = line_after(line)) {
    if (try_line(search, line, find)) {
      if (first)
        builder_note(search->builder, first, "what stands above the headings on line %u was left out", line.line);
      return true;
    }
    if (!first && !is_blank(line)) first = line.line;
  }
  return false;
}

static size_t count_numbers(const Rows *rows) {
  size_t count = 0;
  for (size_t i = 0; i < rows->count; i++) count += is_number(rows_cell(rows, i));
  return count;
}

// Of a list with no known headings. Some programs mix tabs and spaces, and a weight may have a decimal comma.
static char plain_separator(const Search *search, RowPlace first) {
  Rows *rows = search->rows;
  if (!search->separators[1]) return search->separators[0];
  bool numbers = split(rows, first, ANY_SPACES) && count_numbers(rows) == rows->count && rows->count > 1;
  bool weighted = rows->count == 3 && is_number(rows_cell(rows, 2)) && !strchr(rows_cell(rows, 0), ',') &&
                  !strchr(rows_cell(rows, 1), ',');
  bool tuples = *rows_cell(rows, 0) == '(' && (rows->count == 1 || *rows_cell(rows, 1) == '(');
  bool tabs = true, padding = true;
  RowPlace line = first;
  for (size_t i = 0; *line.at && i < SAMPLE_LINES; i++, line = filled_line(line_after(line))) {
    tabs &= count_in_line(line, '\t') > 0;
    padding &= split(rows, line, '\t') && !*rows_cell(rows, 1);
  }
  if (tabs) return padding || (numbers && count_in_line(first, ' ')) ? ANY_SPACES : '\t';
  for (const char *separator = weighted || tuples ? ";|" : ";|,"; *separator; separator++)
    if (count_in_line(first, *separator)) return *separator;
  return ANY_SPACES;
}

// KONECT and the Network Repository say in a first comment what sort of graph follows.
static bool heed_comment(const Search *search) {
  const char *at = search->top.at;
  if (text_starts_with(at, "%%MatrixMarket") || strncasecmp(at, "*vertices", 9) == 0 ||
      strncasecmp(at, "*network", 8) == 0)
    return BUILDER_FAIL(search->builder, 1, "this is no edge list; end its name in %s to learn how to convert it",
                        *at == '%' ? ".mtx" : ".net");
  if (*at != '%') return true;
  at += strspn(at, "% ");
  if (text_starts_with(at, "sym ") && !search->builder->options.undirected)
    builder_note(search->builder, 1,
                 "this comment says that the edges have no direction; :undirected true makes links of them");
  if (text_starts_with(at, "bip ")) {
    builder_note(search->builder, 1,
                 "this comment says that the graph is bipartite, so the two columns name different nodes");
    search->header->spaces[0] = "source";
    search->header->spaces[1] = "target";
  }
  return true;
}

static bool note_guess(const Search *search) {
  const size_t *ends = search->header->ends;
  if (!find_ends(search->rows, (size_t[2]){0}))
    builder_note(search->builder, search->rows->line,
                 "the columns '%.80s' and '%.80s' were taken for the source and the target",
                 rows_cell(search->rows, ends[0]), rows_cell(search->rows, ends[1]));
  return true;
}

// The ends are the first two columns. What is left to learn is whether the first row is an edge.
static bool find_plain_edges(const Search *search, RowPlace first) {
  Header *header = search->header;
  Rows *rows = search->rows, second = {.plain = true};
  header->ends[0] = 0;
  header->ends[1] = 1;
  rows->plain = true;
  char separator = plain_separator(search, first);
  bool pair = split(rows, first, separator) && rows->count > 1;
  bool alone = !split(&second, filled_line(rows->next), separator), over_numbers = count_numbers(&second) > 0;
  bool same_width = second.count == rows->count;
  rows_free(&second);
  bool is_edge =
      !pair || alone || count_numbers(rows) || *rows_cell(rows, 2) == '{' || ends_recur(rows, header->ends, SIZE_MAX);
  if (!is_edge && over_numbers && same_width) return note_guess(search);
  if (!is_edge && separator != ANY_SPACES && separator != '\t')
    return BUILDER_FAIL(search->builder, first.line,
                        "cannot tell whether this row is headings or an edge; an edge list needs a row of headings "
                        "with 'source' and 'target' in it");
  if (pair && !is_number(rows_cell(rows, 0)))
    builder_note(search->builder, first.line,
                 "there are no headings such as 'source' and 'target', so this row was read as an edge");
  rows->next = search->top;
  return header->headless = true;
}

static bool find_edges(const Search *search, RowPlace first) {
  if (find_headings(search, find_ends)) {
    if (search->rows->count == 2 && may_name_nodes(search))
      builder_note(search->builder, search->rows->line,
                   "this row was taken for headings; if it is an edge, put 'source' and 'target' above it");
    return true;
  }
  if (!heed_comment(search)) return false;
  return find_headings(search, guess_ends) ? note_guess(search) : find_plain_edges(search, first);
}

// For each column of the headings in hand, which of the wanted ids it holds, as bits. It stops at a hit in `usual`.
static void find_wanted(const Search *search, size_t usual, Buffer *held) {
  const Rows *headings = search->rows;
  Rows rows = {.next = headings->next, .separator = headings->separator};
  buffer_zeros(held, headings->count + 1);
  while (!(usual != NO_COLUMN && held->data[usual]) && rows_next(&rows))
    for (size_t i = 0; i < rows.count && i < headings->count; i++)
      for (unsigned end = 0; end < 2; end++)
        if (strcmp(rows_cell(&rows, i), search->header->wanted[end]) == 0) held->data[i] |= (uint8_t)(1 << end);
  rows_free(&rows);
}

// The ids are in the column that the edges name, whatever its heading. Row numbers are the last choice.
static bool follow_edges(const Search *search, size_t usual) {
  if (!search->header->wanted[0] || find_marked(search->rows, "id") != NO_COLUMN) return usual != NO_COLUMN;
  Buffer held = {0};
  find_wanted(search, usual, &held);
  size_t chosen = NO_COLUMN;
  for (size_t i = 0; i < search->rows->count && !(usual != NO_COLUMN && held.data[usual]); i++)
    if (held.data[i] == 3 && (chosen == NO_COLUMN || !*rows_cell(search->rows, chosen))) chosen = i;
  buffer_free(&held);
  if (chosen == NO_COLUMN) return usual != NO_COLUMN;
  builder_note(search->builder, search->rows->line,
               "the column '%.80s' was taken for the ids, since the edges name its values",
               rows_cell(search->rows, chosen));
  search->header->ends[0] = search->header->ends[1] = chosen;
  return true;
}

static bool find_nodes(const Search *search, RowPlace first) {
  if (find_headings(search, find_id)) return follow_edges(search, search->header->ends[0]);
  if (is_comment(search->top) && count_in_line(search->top, ',')) first = search->top;
  char separator = plain_separator(search, first);
  if (separator == ANY_SPACES && !count_in_line(first, ' ')) separator = ',';
  return (split(search->rows, first, separator) && !count_numbers(search->rows) && follow_edges(search, NO_COLUMN)) ||
         BUILDER_FAIL(search->builder, first.line, "a node list needs a row of headings with 'id' in it");
}

bool layout_find(Header *header, const char *text, Rows *rows, Builder *builder) {
  Search search = {header, rows, builder, {text, 1}, ",;\t|"};
  if (strncasecmp(text, "sep=", 4) == 0 && text[4] && strchr(",;\t|: ", text[4])) { // Excel's hint
    memcpy(search.separators, (char[]){text[4], 0}, 2);
    search.top = line_after(search.top);
  }
  RowPlace first = search.top;
  while (*first.at && is_blank(first)) first = line_after(first);
  if (!*first.at) return BUILDER_FAIL(builder, 0, "the file is empty");
  if (*filled_line(first).at) first = filled_line(first);
  return header->of_edges ? find_edges(&search, first) : find_nodes(&search, first);
}
