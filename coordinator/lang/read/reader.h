// Turns a program's text into forms, one top-level form at a time. It never fails: what cannot be read becomes a
// FORM_INVALID, and after a fault in the brackets it goes on at the next line that starts with one.
#pragma once

#include "coordinator/lang/read/form.h"

// Start with `arena`, `forms_left`, `at` (UTF-8 whose lines end in \n) and `position` set, and the rest zero.
typedef struct {
  Arena *arena;
  size_t *forms_left; // shared by the files of one program; at 0, reading ends with an invalid form
  const char *at;
  Position position;

  bool met_end;     // inside a form or a string
  bool margin_ends; // once that has happened, a `(` in the first column is taken to start a new top-level form
  bool broken;      // the form in hand cannot be finished, for the reason in `fault`
  Form fault;
  VECTOR(Form) pending; // the items of the brackets that are open
  Buffer text, widths;
} Reader;

// False at the end of the text.
bool reader_next(Reader *reader, Form *form);
void reader_free(Reader *reader);

// For the reader's own files.

void reader_advance(Reader *reader);
__attribute__((format(printf, 3, 4))) Form reader_invalid(Reader *reader, Position position, const char *format, ...);
// Gives up on the top-level form in hand, and returns false.
bool reader_break(Reader *reader, Form fault);
bool reader_string(Reader *reader, Form *form);
// A symbol, keyword, number, boolean or nil.
Form reader_atom(Reader *reader);
