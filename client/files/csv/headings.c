#include "client/files/csv/headings.h"

#include "proto/base/text.h"

#include <strings.h>

enum { MOST_NAME_BYTES = 60, MOST_GUESSED_COLUMNS = 100 };

// In the order of preference.
static const char *const END_NAMES[][2] = {
    {"source", "target"},     {"startid", "endid"},
    {"sourceid", "targetid"}, {"source", "destination"},
    {"src", "dst"},           {"src", "dest"},
    {"src", "tar"},           {"src", "tgt"},
    {"from", "to"},           {"fromnodeid", "tonodeid"},
    {"fromid", "toid"},       {"node1", "node2"},
};
static const char *const ID_NAMES[] = {"id", "nodeid", "node", "name"};
// These may stand alone, or before or after a word that both headings have.
static const char *const END_WORDS[][2] = {
    {"source", "target"},     {"source", "destination"}, {"source", "dest"},    {"source", "sink"},
    {"src", "dst"},           {"src", "dest"},           {"src", "trg"},        {"src", "target"},
    {"from", "to"},           {"origin", "destination"}, {"origin", "dest"},    {"sender", "receiver"},
    {"sender", "recipient"},  {"parent", "child"},       {"subject", "object"}, {"citing", "cited"},
    {"follower", "followee"}, {"head", "tail"},          {"start", "end"},      {"u", "v"},
};
// These need such a word.
static const char *const END_AFFIXES[][2] = {{"1", "2"}, {"a", "b"}, {"out", "in"}};

bool names_totals(const char *cell) {
  static const char *const WORDS[] = {"total", "totals", "total:", "grand total", "sum", "summe", "gesamt"};
  for (size_t i = 0; i < COUNT_OF(WORDS); i++)
    if (strcasecmp(cell, WORDS[i]) == 0) return true;
  return false;
}

static bool is_letter_or_digit(char c) {
  return (c >= '0' && c <= '9') || ((c | 0x20) >= 'a' && (c | 0x20) <= 'z') || (uint8_t)c >= 0x80;
}

// Neo4j's id space, as in ":START_ID(Person)", is no part of the name.
bool heading_is(const char *heading, const char *name) {
  const char *end = heading + (*heading == ':' ? strcspn(heading, "({") : strlen(heading));
  for (; heading < end; heading++)
    if (is_letter_or_digit(*heading) && (*heading | 0x20) != *name++) return false;
  return !*name;
}

size_t find_column(const Rows *rows, const char *name) {
  size_t found = NO_COLUMN;
  for (size_t i = 0; i < rows->count; i++) {
    if (strcmp(rows_cell(rows, i), name) == 0) return i;
    if (found == NO_COLUMN && heading_is(rows_cell(rows, i), name)) found = i;
  }
  return found;
}

size_t find_marked(const Rows *rows, const char *mark) {
  for (size_t i = 0; i < rows->count; i++) {
    const char *colon = strchr(rows_cell(rows, i), ':');
    if (colon && heading_is(colon, mark)) return i;
  }
  return NO_COLUMN;
}

bool find_id(const Rows *rows, size_t ends[2]) {
  ends[0] = find_marked(rows, "id");
  for (size_t i = 0; ends[0] == NO_COLUMN && i < COUNT_OF(ID_NAMES); i++) ends[0] = find_column(rows, ID_NAMES[i]);
  ends[1] = ends[0];
  return ends[0] != NO_COLUMN;
}

static bool find_both(const Rows *rows, size_t (*find)(const Rows *, const char *), const char *const names[2],
                      size_t ends[2]) {
  for (size_t end = 0; end < 2; end++) ends[end] = find(rows, names[end]);
  return ends[0] != NO_COLUMN && ends[1] != NO_COLUMN;
}

bool find_ends(const Rows *rows, size_t ends[2]) {
  for (size_t i = 0; i < COUNT_OF(END_NAMES); i++)
    if (find_both(rows, find_column, END_NAMES[i], ends)) return true;
  return find_both(rows, find_marked, (const char *const[]){"startid", "endid"}, ends);
}

// Finds two headings that differ only in starting or in ending with these words.
static bool find_affixed(const Rows *rows, const char *const words[2], size_t ends[2]) {
  enum { LEAST_SHARED = 2 };
  size_t word = strlen(words[0]);
  Buffer name = {0}, other = {0};
  ends[1] = NO_COLUMN;
  for (size_t i = 0; i < rows->count && ends[1] == NO_COLUMN; i++) {
    name.size = other.size = 0;
    for (const char *at = rows_cell(rows, i); *at; at++)
      if (is_letter_or_digit(*at)) buffer_byte(&name, (uint8_t)(*at | 0x20));
    const char *text = buffer_string(&name);
    if (name.size < word + LEAST_SHARED || name.size > MOST_NAME_BYTES || *text <= '9') continue;
    if (strcmp(text + name.size - word, words[0]) == 0)
      buffer_printf(&other, "%.*s%s", (int)(name.size - word), text, words[1]);
    else if (word > 1 && text_starts_with(text, words[0]))
      buffer_printf(&other, "%s%s", words[1], text + word);
    ends[0] = i;
    if (other.size) ends[1] = find_column(rows, buffer_string(&other));
  }
  buffer_free(&name);
  buffer_free(&other);
  return ends[1] != NO_COLUMN;
}

bool guess_ends(const Rows *rows, size_t ends[2]) {
  if (find_ends(rows, ends)) return true;
  if (rows->count > MOST_GUESSED_COLUMNS) return false;
  // "start_station" and "end_station" go before "start_time" and "end_time" only by being first, so a note tells which.
  for (size_t i = 0; i < COUNT_OF(END_WORDS); i++)
    if (find_both(rows, find_column, END_WORDS[i], ends) ||
        (END_WORDS[i][0][1] && find_affixed(rows, END_WORDS[i], ends)))
      return true;
  for (size_t i = 0; i < COUNT_OF(END_AFFIXES); i++)
    if (find_affixed(rows, END_AFFIXES[i], ends)) return true;
  return false;
}
