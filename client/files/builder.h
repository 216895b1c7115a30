// What every reader shares: joining edges to nodes by the file's own ids, the limits, errors, and notes for the user.
#pragma once

#include "proto/base/error.h"
#include "proto/graph/graph.h"

typedef struct {
  uint32_t node; // NO_ITEM until the file lists it
  uint32_t line; // of the node, or else of the first edge that names it
} IdUse;

typedef struct {
  const char *file;
  uint32_t line;
  uint64_t count;
} Note;

typedef struct {
  const char *file; // the one being read; a reader of two files changes it
  Kinds *kinds;
  Graph *graph; // until builder_finish, the ends of its edges are ids
  Error *error;
  bool implies_nodes; // an edge may name a node that the file does not list

  Kinds *ids, *note_texts; // only to number strings
  VECTOR(IdUse) uses;      // by id
  VECTOR(Note) notes;      // by text
} Builder;

// Empties `graph`. The names of files stay borrowed until builder_finish.
Builder builder_start(const char *file, Kinds *kinds, Graph *graph, Error *error);
// Always call it: it frees the builder. If `read` is set it joins the edges to their nodes and appends the notes.
bool builder_finish(Builder *builder, bool read, Buffer *notes);

// Line 0 is the file as a whole.
__attribute__((format(printf, 3, 4))) void builder_error(Builder *builder, uint32_t line, const char *format, ...);
#define BUILDER_FAIL(builder, line, ...) (builder_error(builder, line, __VA_ARGS__), false)
// Equal notes are told once, with the first one's line and their number.
__attribute__((format(printf, 3, 4))) void builder_note(Builder *builder, uint32_t line, const char *format, ...);

// Appends the bytes as UTF-8, with a note if their encoding had to be guessed.
bool builder_decode(Builder *builder, Slice bytes, Buffer *text);

// A node or an edge, as a file describes it. All of it is borrowed.
typedef struct {
  uint32_t line;
  const char *label; // NULL for none
  const Attribute *attributes;
  size_t attribute_count;
} Described;

// The number of an id, whose node may come before or after the edges that name it.
Symbol builder_id(Builder *builder, const char *id, uint32_t line);
bool builder_node(Builder *builder, Symbol id, const Described *node);
bool builder_edge(Builder *builder, Symbol source, Symbol target, bool directed, const Described *edge);
