// Graph files, in the format that the name's extension says. Failures are STATUS_INVALID. What the user should know,
// such as that undirected edges were doubled, is appended to `notes` as whole lines that are safe on a terminal.
#pragma once

#include "client/files/builder.h"

// Gives each graph of the file to the sink. There is at least one.
bool graph_file_read(const char *path, ReadOptions options, Kinds *kinds, GraphSink sink, Buffer *notes, Error *error);
// The same, given the file's bytes.
bool graph_file_parse(const char *path, Slice bytes, ReadOptions options, Kinds *kinds, GraphSink sink, Buffer *notes,
                      Error *error);

// Gives `count` graphs in turn. Each holds until the next; NULL is a failure.
typedef struct {
  const Graph *(*next)(void *context, Error *error);
  void *context;
  Kinds *kinds;
  uint64_t count;
} GraphSource;

// Whether graph_file_write knows the extension.
bool graph_file_writable(const char *path, Error *error);
// `ids` is the key whose values become the nodes' ids, or NULL. The source has one graph, unless file_takes_all(path).
// The path NULL prints node-link JSON.
bool graph_file_write(const char *path, const char *ids, GraphSource source, Buffer *notes, Error *error);
