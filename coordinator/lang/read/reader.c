#include "coordinator/lang/read/reader.h"

#include "coordinator/lang/limits.h"
#include "coordinator/lang/read/characters.h"

#include <stdlib.h>

void reader_advance(Reader *r) {
  size_t size;
  if (character_at(r->at, &size) == '\n') {
    r->position.line++;
    r->position.column = 0;
  }
  r->position.column++;
  r->at += size;
}

Form reader_invalid(Reader *r, Position position, const char *format, ...) {
  Buffer message = {0};
  va_list arguments;
  va_start(arguments, format);
  buffer_vprintf(&message, format, arguments);
  va_end(arguments);
  Form form = {position, FORM_INVALID, .text = arena_string(r->arena, buffer_string(&message))};
  // A message takes the memory of several forms.
  size_t cost = message.size / sizeof form;
  if (*r->forms_left > cost) *r->forms_left -= cost;
  buffer_free(&message);
  return form;
}

bool reader_break(Reader *r, Form fault) {
  r->broken = true;
  r->fault = fault;
  return false;
}

static bool at_margin_bracket(const Reader *r) { return *r->at == '(' && r->position.column == 1; }
static bool at_closer(const Reader *r) { return *r->at == ')' || *r->at == ']' || *r->at == '}'; }

static void skip_blanks(Reader *r) {
  for (bool comment = false; *r->at; reader_advance(r)) {
    comment = *r->at == ';' || (comment && *r->at != '\n');
    if (!comment && *r->at != ',' && !character_is_space(character_at(r->at, NULL))) return;
  }
}

static bool read_form(Reader *r, unsigned depth, Form *form);

// The form that must follow a mark such as `'` or `#_`.
static bool read_marked(Reader *r, unsigned depth, size_t mark_size, Form *form) {
  Position start = r->position;
  const char *mark = r->at;
  for (size_t i = 0; i < mark_size; i++) reader_advance(r);
  if (read_form(r, depth + 1, form)) return true;
  if (r->broken) return false;
  r->met_end |= !*r->at;
  return reader_break(r, reader_invalid(r, start, "a form must follow `%.*s`", (int)mark_size, mark));
}

// brackets = '(' form* ')' | '[' form* ']' | '{' form* '}'
static bool read_brackets(Reader *r, unsigned depth, Form *form) {
  Position start = r->position;
  char opener = *r->at;
  FormKind kind = opener == '(' ? FORM_LIST : opener == '[' ? FORM_VECTOR : FORM_MAP;
  char closer = ")]}"[kind];
  size_t first = r->pending.count;
  reader_advance(r);
  for (Form item; read_form(r, depth + 1, &item);) vector_push(&r->pending, item);
  if (r->broken) return false;
  if (!at_closer(r)) {
    r->met_end = true;
    return reader_break(r, reader_invalid(r, start, "this `%c` is never closed with `%c`", opener, closer));
  }
  if (*r->at != closer)
    return reader_break(r, reader_invalid(r, r->position, "found `%c`, but the `%c` at line %u, column %u needs a `%c`",
                                          *r->at, opener, start.line, start.column, closer));
  reader_advance(r);
  size_t count = r->pending.count - first;
  r->pending.count = first;
  *form = (Form){start, kind, (uint32_t)count,
                 .items = count ? arena_copy(r->arena, r->pending.items + first, count, sizeof(Form)) : NULL};
  if (kind == FORM_MAP && count % 2) *form = reader_invalid(r, start, "this map has a key without a value");
  return true;
}

// Clojure's further syntax is read only to find its end.
static bool read_foreign(Reader *r, unsigned depth, Form *form) {
  Position start = r->position;
  const char *mark = r->at;
  if (*mark == '\\') {
    reader_advance(r);
    reader_advance(r);
    while (character_is_letter(character_at(r->at, NULL)) || character_is_digit((uint8_t)*r->at)) reader_advance(r);
  } else if (!read_marked(r, depth, 1, form)) {
    return false;
  }
  int size = *mark == '#' && mark[1] && strchr("({\"'", mark[1]) ? 2 : 1;
  *form = reader_invalid(r, start, "`%.*s` is Clojure syntax that Pergola does not have", size, mark);
  return true;
}

// False if no form follows: at a closing bracket, at the end, or because reading is broken.
static bool read_form(Reader *r, unsigned depth, Form *form) {
  for (skip_blanks(r); depth <= LIMIT_NESTING && r->at[0] == '#' && r->at[1] == '_'; skip_blanks(r))
    if (!read_marked(r, depth, 2, form)) return false;
  if (!*r->at || at_closer(r) || (depth && r->margin_ends && at_margin_bracket(r))) return false;
  if (depth > LIMIT_NESTING)
    return reader_break(
        r, reader_invalid(r, r->position, "forms are nested deeper than the limit of %d levels", LIMIT_NESTING));
  if (!*r->forms_left)
    return reader_break(r,
                        reader_invalid(r, r->position, "the program has more than the limit of %d forms", LIMIT_FORMS));
  --*r->forms_left;
  if (strchr("([{", *r->at)) return read_brackets(r, depth, form);
  if (strchr("#@`~^\\", *r->at)) return read_foreign(r, depth, form);
  if (*r->at == '\'') return read_marked(r, depth, 1, form);
  if (*r->at == '"') return reader_string(r, form);
  *form = reader_atom(r);
  return true;
}

static bool read_top_level(Reader *r, Form *form) {
  r->broken = false;
  r->pending.count = 0;
  if (read_form(r, 0, form)) return true;
  if (r->broken || !*r->at) return false;
  *form = reader_invalid(r, r->position, "this `%c` closes nothing", *r->at);
  while (at_closer(r)) reader_advance(r);
  return true;
}

bool reader_next(Reader *r, Form *form) {
  const char *start = r->at;
  Position position = r->position;
  if (read_top_level(r, form)) return true;
  if (r->met_end && !r->margin_ends && *r->at != '"') {
    // An unclosed form swallowed the rest of the file. Read it again, to keep the forms after it.
    r->margin_ends = true;
    r->at = start;
    r->position = position;
    if (read_top_level(r, form)) return true;
  }
  if (!r->broken) return false;
  *form = r->fault;
  while (*r->at && (!at_margin_bracket(r) || !*r->forms_left)) reader_advance(r);
  return true;
}

void reader_free(Reader *r) {
  free(r->pending.items);
  buffer_free(&r->text);
  buffer_free(&r->widths);
}
