// What the readers of forms and of expressions agree on about characters, escapes and numbers.
#pragma once

#include "proto/graph/value.h"

// The code point that valid UTF-8 starts with, 0 at its end. *size, if asked for, is its bytes.
uint32_t character_at(const char *text, size_t *size);

// ASCII's white space, and the non-breaking and invisible spaces that word processors and web pages put in.
bool character_is_space(uint32_t character);
static inline bool character_is_digit(uint32_t character) { return character >= '0' && character <= '9'; }
// An ASCII letter, or any character beyond ASCII that is no space, control or typographic mark.
bool character_is_letter(uint32_t character);
bool character_is_typographic_quote(uint32_t character);

// Appends why a character cannot stand where it is, and what to type in its place if that is clear.
void character_refusal(Buffer *out, uint32_t character);

// Reads the escape that starts with the backslash at `text`, and returns its bytes; 0 if it is not a valid one.
size_t escape_read(const char *text, uint32_t *character);
#define ESCAPES_HINT "the escapes are \\\\ \\\" \\' \\n \\t \\r \\b \\f and \\u with four hex digits other than 0000"

// Reads digits with an optional fraction and exponent, and returns their bytes. *value is null if it is out of range.
size_t number_read(const char *text, bool negative, Value *value);
