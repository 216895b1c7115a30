// A whole graph as DOT, for Graphviz. Unlike a picture it is never cut down.
#pragma once

#include "proto/base/error.h"
#include "proto/graph/graph.h"

bool dot_file_write(const Graph *graph, const Kinds *kinds, Buffer *out, Error *error);
