// Translates a grammar of GROOVE into a program, or refuses it with the file and the reason. docs/from-groove.md says
// what becomes of each part. Failures are STATUS_INVALID.
#pragma once

#include "proto/base/bytes.h"
#include "proto/base/error.h"

// The files of a grammar. All is borrowed.
typedef struct {
  const char *folder;
  size_t count;
  const char *const *paths; // inside the folder, with `/` between their parts
  bool (*read)(void *context, size_t place, Buffer *bytes, Error *error);
  void *context;
} GrammarFiles;

// `start` names the start graphs, with `+` between them; NULL asks for the grammar's own. Warnings are appended to
// `notes` as whole lines that are safe on a terminal.
bool groove_translate(GrammarFiles files, const char *start, Buffer *program, Buffer *notes, Error *error);

// The same for a folder on disk.
bool groove_import(const char *folder, const char *start, Buffer *program, Buffer *notes, Error *error);
// Whether the name ends in .gps.
bool groove_is_grammar(const char *path);
