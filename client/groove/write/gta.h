// The text of Pergola's forms. Whatever a name holds, it stays one name.
#pragma once

#include "client/groove/import.h"

// `(head item ...)`, with as many items on a line as fit.
const char *gta_filled(Import *import, const char *head, Texts items);
// `(head`, and the parts below it, each on a line of its own.
const char *gta_stacked(Import *import, const char *head, Texts parts);
// Lines that start with `;;`, each with its line feed.
const char *gta_comment(Import *import, const char *text);

const char *gta_string(Import *import, const char *text);
// `h:Label`. Either may be NULL.
const char *gta_handle(Import *import, const char *handle, const char *label);
// `:key VALUE`, for the text of an expression.
const char *gta_entry(Import *import, const char *key, const char *expression);
// A space and the map, or "" without entries.
const char *gta_map(Import *import, Texts entries);

// For an expression or a path.
const char *gta_literal(Import *import, Value value);
const char *gta_word(Import *import, Position position, const char *name);

// Hands out names that differ from one another, and from the words that they must not hide.
typedef struct {
  bool of_handles;       // so they must suit expressions too
  VECTOR(uint32_t) uses; // by the symbol of a name
} Namer;

// As near to the wish as it can be.
const char *namer_give(Import *import, Namer *namer, const char *wish);
