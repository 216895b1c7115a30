// Checks what a reader of graph files makes of some text.
#pragma once

#include "client/files/builder.h"

// A graph is written as its nodes and then its edges: "(Town km=1.5) () 0>1(road)". For a text that must be refused,
// `graph` is NULL. `said` is a part of the notes, or of the error with "LINE: " before it; NULL if nothing may be said.
typedef struct {
  const char *text, *graph, *said;
} Reading;

// Frees the graph, its kinds and the notes.
void check_reading(Reading expected, bool read, Kinds *kinds, Graph *graph, Buffer *notes, const Error *error);
void check_readings(bool (*read)(Builder *builder, Slice bytes), const Reading *readings, size_t count);
