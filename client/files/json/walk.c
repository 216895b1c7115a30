#include "client/files/json/walk.h"

static void advance(Walk *walk, const char *to) {
  for (; walk->at < to; walk->at++) {
    if (*walk->at == '\n' || (*walk->at == '\r' && walk->at[1] != '\n')) {
      walk->line++;
      walk->column = 1;
    } else if ((size_t)(walk->at - walk->start) == *walk->mended) {
      walk->mended++;
    } else {
      walk->column += (*walk->at & 0xc0) != 0x80;
    }
  }
}

// The next of `symbols` outside strings, or the NUL at the end. `symbols` includes the quote.
static const char *find_outside_strings(const char *at, const char *symbols) {
  while (*(at += strcspn(at, symbols)) == '"') {
    for (at++; *at && *at != '"'; at++) at += *at == '\\' && at[1];
    at += *at == '"';
  }
  return at;
}

static void mend_nan(Buffer *text, Offsets *added, Builder *builder) {
  Walk walk = {.at = buffer_string(text), .line = 1, .start = buffer_string(text), .mended = &(size_t){SIZE_MAX}};
  if (!strstr(walk.at, "NaN")) return;
  Buffer mended = {0};
  while (*walk.at) {
    const char *next = find_outside_strings(walk.at, "\"N");
    bool nan = strncmp(next, "NaN", 3) == 0;
    if (!nan && *next) next++;
    buffer_append(&mended, walk.at, (size_t)(next - walk.at));
    advance(&walk, next + (nan ? 3 : 0));
    if (!nan) continue;
    buffer_print(&mended, "null");
    vector_push(added, mended.size - 1);
    builder_note(builder, walk.line, "NaN was read as no value");
  }
  buffer_free(text);
  *text = mended;
}

Walk walk_start(Buffer *text, Offsets *mended, Builder *builder) {
  mend_nan(text, mended, builder);
  vector_push(mended, SIZE_MAX);
  const char *start = buffer_string(text);
  return (Walk){builder, start, start + text->size, 1, 1, start, mended->items};
}

uint32_t walk_point(Walk *walk) {
  walk_ended(walk);
  walk->builder->column = walk->column;
  return walk->line;
}

bool walk_ended(Walk *walk) {
  advance(walk, walk->at + strspn(walk->at, " \t\r\n"));
  return !*walk->at;
}

bool walk_take(Walk *walk, char symbol) {
  if (walk_ended(walk) || *walk->at != symbol) return false;
  advance(walk, walk->at + 1);
  return true;
}

bool walk_expect(Walk *walk, char symbol, const char *what) {
  if (walk_take(walk, symbol)) return true;
  walk_point(walk);
  if (!*walk->at) return BUILDER_FAIL(walk->builder, walk->line, "the file ends where %s should be", what);
  int shown = (int)strcspn(walk->at, "\r\n");
  return BUILDER_FAIL(walk->builder, walk->line, "expected %s, but found '%.*s'", what, shown < 20 ? shown : 20,
                      walk->at);
}

json_t *walk_value(Walk *walk) {
  json_error_t problem;
  json_t *value = json_loadb(walk->at, (size_t)(walk->end - walk->at),
                             JSON_DECODE_ANY | JSON_DISABLE_EOF_CHECK | JSON_REJECT_DUPLICATES, &problem);
  if (problem.position > 0) advance(walk, walk->at + problem.position);
  if (value) return value;
  walk->builder->column = walk->column - (walk->column > 1); // jansson has read the character that it refuses
  if (json_error_code(&problem) == json_error_null_character)
    builder_error(walk->builder, walk->line, "a text holds the character \\u0000, which no label or value may");
  else
    builder_error(walk->builder, walk->line, "cannot read this as JSON: %s", problem.text);
  return NULL;
}

void walk_skip(Walk *walk) {
  const char *at = walk->at;
  for (size_t depth = 0; *(at = find_outside_strings(at, "\"[]{}"));) {
    depth = strchr("[{", *at++) ? depth + 1 : depth - 1;
    if (!depth) break;
  }
  advance(walk, at);
}
