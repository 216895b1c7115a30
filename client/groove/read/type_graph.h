// Type graphs: the hierarchy and the fields go into the alphabet, and the edge types are kept for what they demand.
#pragma once

#include "client/groove/alphabet.h"

typedef struct {
  const Caption *caption; // with its multiplicities, and whether it is a `part:`
  Letter *source, *label;
  Letter *target; // NULL for a field
} EdgeType;

typedef VECTOR(EdgeType *) EdgeTypes;

// Unites the graphs by the names of their types. If there are any, the alphabet is typed afterwards.
EdgeTypes type_graphs_read(Import *import, const Gxl *graphs, size_t count, Alphabet *alphabet);
// Whether some type is below both.
bool types_overlap(const Alphabet *alphabet, const Letter *a, const Letter *b);
