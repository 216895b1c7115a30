// Graph files, in the format that the name's extension says. Failures are STATUS_INVALID.
#pragma once

#include "proto/base/error.h"
#include "proto/graph/graph.h"

// Overwrites `graph`. What the user should know, such as that undirected edges were doubled, is appended to `notes`
// as whole lines that are safe on a terminal.
bool graph_file_read(const char *path, Kinds *kinds, Graph *graph, Buffer *notes, Error *error);
// Whether graph_file_write knows the extension.
bool graph_file_writable(const char *path, Error *error);
bool graph_file_write(const char *path, const Graph *graph, const Kinds *kinds, Error *error);
