// What every reader shares: joining edges to nodes by the file's own ids, the limits, errors, and notes for the user.
#pragma once

#include "proto/base/error.h"
#include "proto/graph/graph.h"

// What a `plant` asks for. All zeros is the default, and all is borrowed.
typedef struct {
  const char *ids; // the key under which each node keeps its id, or NULL
  bool undirected;
  const char *const *node_lists; // NULL to look for one
  size_t node_list_count;
  uint32_t most_items; // of a graph, if fewer than any graph may have
} ReadOptions;

// Takes each graph of a file in turn.
typedef struct {
  bool (*take)(void *context, const Graph *graph, Error *error);
  void *context;
} GraphSink;

typedef struct {
  uint32_t node;         // NO_ITEM until the file lists it
  uint32_t line, column; // of the node, or else of the first edge that names it; line 0 if there is neither
  Symbol name;           // among the graph's kinds, if the node's name is not the id's own text
  bool is_text;          // the file says that the name is no number
} IdUse;

typedef struct {
  const char *file;
  uint32_t line;
  uint64_t count;
} Note;

typedef struct {
  const char *file; // the one being read; a reader of two files changes it
  Kinds *kinds;
  Graph *graph; // until it is joined, the ends of its edges are ids
  Error *error;
  ReadOptions options;
  GraphSink sink;
  uint32_t most_items;

  // For the reader to set.
  uint32_t column;      // of the item in hand, where the format has items side by side; else 0
  bool implies_nodes;   // an edge may name a node that the file does not list
  bool notes_implied;   // though it should have listed them all
  bool ids_merged;      // 2.0 was taken for 2
  bool labels_may_name; // the format tends to keep names in labels
  bool joined;          // the ends of the edges are nodes already

  VECTOR(uint32_t) one_way; // the edges that the options may yet make undirected

  Kinds *ids, *note_texts; // only to number strings
  VECTOR(IdUse) uses;      // by id
  VECTOR(Note) notes;      // by text
} Builder;

// Empties `graph`. The names of files stay borrowed until builder_finish.
Builder builder_start(const char *file, Kinds *kinds, Graph *graph, Error *error);
// Joins the graph, deals with its names, gives it to the sink, and starts on an empty one.
bool builder_emit(Builder *builder);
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
// Whether builder_id has been given this id.
bool builder_knows(Builder *builder, const char *id);
// Fails if so many more nodes and edges would pass the limit.
bool builder_has_room(Builder *builder, uint64_t more, uint32_t line);
bool builder_node(Builder *builder, Symbol id, const Described *node);
bool builder_edge(Builder *builder, Symbol source, Symbol target, bool directed, const Described *edge);
