// The directory where a run's pictures are written.
#pragma once

#include "client/look/present.h"

// Set `directory` and `program`, which stay borrowed, and leave the rest zero.
typedef struct {
  const char *directory;
  const char *program; // the file's name, which the pictures' names begin with
  json_t *uses;        // how often each name was given out
  bool explained;      // the user knows that Graphviz is missing
} Gallery;

// Writes the picture as SVG, or else as DOT with the reason appended to `note`, and overwrites `path`. A name comes
// from the program, the line and the picture, so running a program again replaces its pictures.
bool gallery_add(Gallery *gallery, const Picture *picture, uint64_t line, Buffer *path, Buffer *note, Error *error);
void gallery_free(Gallery *gallery);
