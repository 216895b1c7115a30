// Forms: the s-expressions of a program, as they were read. They live in the reader's arena.
#pragma once

#include "proto/base/error.h"
#include "proto/graph/value.h"

typedef enum {
  FORM_LIST,
  FORM_VECTOR,
  FORM_MAP, // keys and values in turn
  FORM_SYMBOL,
  FORM_KEYWORD, // `text` has no colon
  FORM_STRING,
  FORM_INTEGER,
  FORM_FLOAT,
  FORM_BOOLEAN,
  FORM_NIL,
  // Could not be read, and `text` says why. That is reported only if the form is needed, so that `(map #(f %) xs)` is
  // refused for `map`.
  FORM_INVALID,
} FormKind;

// Stands in `widths` for a line break that was typed as such.
enum { WIDTH_LINE_BREAK = 255 };

typedef struct Form {
  Position position;
  FormKind kind;
  uint32_t count; // of `items`, or of a string's bytes
  union {
    const struct Form *items;
    const char *text;
    int64_t integer;
    double real;
    bool boolean;
  };
} Form;

// Some neighbouring forms, such as a list's arguments.
typedef struct {
  const Form *items;
  uint32_t count;
} Forms;

// For each byte of a string, the columns that it took in the file. They lie after its NUL.
static inline const uint8_t *form_widths(const Form *string) {
  return (const uint8_t *)string->text + string->count + 1;
}

// The items of a list, vector or map, from number `first` on.
static inline Forms form_items(const Form *form, uint32_t first) {
  return first < form->count ? (Forms){form->items + first, form->count - first} : (Forms){0};
}
static inline Forms forms_after(Forms forms, uint32_t skipped) {
  return skipped < forms.count ? (Forms){forms.items + skipped, forms.count - skipped} : (Forms){0};
}

bool form_is_symbol(const Form *form, const char *text);
bool form_is_keyword(const Form *form, const char *text);
// The symbol that a list starts with, or NULL.
const char *form_head(const Form *form);
bool form_has_head(const Form *form, const char *head);
// Whether it is a string, number, boolean or nil; if so, fills *value.
bool form_literal(const Form *form, Value *value);
// Appends a short phrase for messages, such as "a vector" or "`x`".
void form_describe(Buffer *out, const Form *form);
