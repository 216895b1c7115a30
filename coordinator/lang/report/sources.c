#include "coordinator/lang/report/sources.h"

#include "coordinator/lang/read/characters.h"
#include "proto/base/limits.h"
#include "proto/base/text.h"

// Of a long line, the characters that are shown before the caret, and in all.
enum { SHOWN_BEFORE = 110, SHOWN_IN_ALL = 150 };

static void unify_line_ends(char *text) {
  char *out = text;
  for (; *text; text++)
    if (*text != '\r' || text[1] != '\n') *out++ = (char)(*text == '\r' ? '\n' : *text);
  *out = '\0';
}

bool sources_add(Sources *sources, Arena *arena, const char *name, Slice bytes, Source *added, Error *error) {
  if (bytes.size > LIMIT_PROGRAM_BYTES)
    return FAIL(error, STATUS_INVALID, "%s is larger than the limit of %d MB for a program", name,
                LIMIT_PROGRAM_BYTES >> 20);
  Buffer decoded = {0};
  const char *encoding;
  bool ok = text_decode(bytes, name, &decoded, &encoding, error);
  if (ok) {
    char *text = arena_string(arena, buffer_string(&decoded));
    unify_line_ends(text);
    *added = (Source){arena_string(arena, name), text, strncmp(encoding, "UTF", 3) != 0, text, 1, 1};
    vector_push(sources, *added);
  }
  buffer_free(&decoded);
  return ok;
}

// Errors from workers carry copies of names. Of two files with one name, such as a notebook's, the later is meant.
static Source *find_source(Sources *sources, const char *name) {
  for (size_t i = sources->count; i--;)
    if (strcmp(sources->items[i].name, name) == 0) return &sources->items[i];
  return NULL;
}

static const char *previous_character(const char *at) {
  do at--;
  while ((*at & 0xc0) == 0x80);
  return at;
}

// Moves source->at to the position, or to the end of its line. False if there is no such line.
static bool seek(Source *source, Position position) {
  if (position.line < source->line) *source = (Source){source->name, source->text, source->guessed, source->text, 1, 1};
  for (; source->line < position.line; source->line++, source->column = 1) {
    const char *end = strchr(source->at, '\n');
    if (!end) return false;
    source->at = end + 1;
  }
  for (; source->column > position.column && source->column > 1; source->column--)
    source->at = previous_character(source->at);
  for (size_t size; source->column < position.column && character_at(source->at, &size) != '\n' && size;
       source->column++)
    source->at += size;
  return true;
}

// How many cells a terminal gives the character: none for an accent, two for East Asian scripts and emoji.
static size_t cells_of(uint32_t c) {
  if ((c >= 0x300 && c <= 0x36f) || c == 0x200c || c == 0x200d || (c >= 0xfe00 && c <= 0xfe0f)) return 0;
  bool wide = (c >= 0x1100 && c <= 0x115f) || (c >= 0x2e80 && c <= 0xa4cf) || (c >= 0xac00 && c <= 0xd7a3) ||
              (c >= 0xf900 && c <= 0xfaff) || (c >= 0xff00 && c <= 0xff60) || (c >= 0x1f300 && c <= 0x1faff) ||
              (c >= 0x20000 && c <= 0x3fffd);
  return wide ? 2 : 1;
}

// Appends the character at *at, moves past it, and returns the cells that it takes.
static size_t show_character(Buffer *out, const char **at) {
  size_t size, before = out->size;
  uint32_t character = character_at(*at, &size);
  char alone[5] = {0};
  memcpy(alone, *at, size);
  *at += size;
  text_printable(out, character_is_space(character) ? " " : alone, false);
  return character_is_space(character) || out->size - before != size ? out->size - before : cells_of(character);
}

static void show_line(Buffer *out, const Source *source) {
  const char *at = source->at;
  uint32_t column = source->column;
  for (; column > 1 && source->column - column < SHOWN_BEFORE; column--) at = previous_character(at);
  const char *margin = column > 1 ? "  ..." : "  ";
  buffer_print(out, margin);
  size_t cells = strlen(margin);
  while (at < source->at) cells += show_character(out, &at);
  for (size_t shown = source->column - column; *at && *at != '\n' && shown < SHOWN_IN_ALL; shown++)
    show_character(out, &at);
  buffer_printf(out, "%s\n%*s^\n", *at && *at != '\n' ? "..." : "", (int)cells, "");
}

void sources_show(Sources *sources, Buffer *out, Position position, const char *severity, const char *message) {
  bool placed = position.file && position.line;
  if (placed) {
    text_printable(out, position.file, false);
    buffer_printf(out, ":%u:%u: ", position.line, position.column);
  }
  buffer_printf(out, "%s: ", severity);
  text_printable(out, message, false);
  buffer_byte(out, '\n');
  Source *source = placed ? find_source(sources, position.file) : NULL;
  if (source && seek(source, position)) show_line(out, source);
}
