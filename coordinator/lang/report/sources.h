// The text of every file that was read, so that a message can show the line that it speaks of.
#pragma once

#include "proto/base/bytes.h"
#include "proto/base/error.h"

typedef struct {
  const char *name, *text;
  bool guessed; // it was no Unicode, so its encoding is a guess
  // The place last shown. Messages come mostly in order, so going on from here keeps a long report linear.
  const char *at;
  uint32_t line, column;
} Source;

typedef VECTOR(Source) Sources;

// Decodes a file as it was saved, with its line ends made \n. The name and the text are copied into the arena.
bool sources_add(Sources *sources, Arena *arena, const char *name, Slice bytes, Source *added, Error *error);

// Appends "file:line:column: severity: message" and, where the file is known, the line and a caret under the column.
// It ends with a line feed and is safe on a terminal.
void sources_show(Sources *sources, Buffer *out, Position position, const char *severity, const char *message);
