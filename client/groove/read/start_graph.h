// GROOVE's host graphs, and the graphs of Pergola that they become.
#pragma once

#include "client/groove/alphabet.h"
#include "proto/graph/graph.h"

// A type, a flag, an edge or one value of a field.
typedef struct {
  uint32_t source, target;
  Letter *letter;
  Value value;
} Fact;

typedef struct {
  Position position;
  const char *id;   // in its file
  const char *name; // after `id:`, or NULL
} StartNode;

// Each fact is there once, and they are in the order of their sources.
typedef struct {
  VECTOR(StartNode) nodes;
  VECTOR(Fact) facts;
} StartGraph;

// Unites the graphs, fusing nodes of one name. What cannot be a label or an attribute is marked so in the alphabet.
StartGraph start_graph_read(Import *import, const Gxl *graphs, size_t count, Alphabet *alphabet);
// In the form that the alphabet has by now. The nodes keep their order, and the arrays are the import's.
Graph start_graph_build(Import *import, const StartGraph *start, const Alphabet *alphabet, Kinds *kinds);
