// A GXL file as it is written, before its labels mean anything.
#pragma once

#include "client/groove/import.h"

typedef struct {
  const char *name, *text;
  ValueType type; // VALUE_NULL if it is none of GXL's four simple ones
} GxlAttribute;

typedef VECTOR(GxlAttribute) GxlAttributes;

// A node or an edge. Of its attributes, `layout` is left out.
typedef struct {
  Position position;
  const char *id;          // of a node
  uint32_t source, target; // of an edge: places among the nodes
  bool undirected;
  const char *label, *type; // NULL if it has none
  GxlAttributes attributes;
} GxlItem;

// The first graph of a file.
typedef struct {
  Position position;
  const char *role; // or NULL
  bool has_others;  // further graphs, which are left out
  GxlAttributes attributes;
  VECTOR(GxlItem) nodes, edges;
} Gxl;

// `file` must last as long as the import.
Gxl gxl_parse(Import *import, const char *file, Slice bytes);
// The graph's own attribute; NULL if it is missing or empty.
const char *gxl_property(const Gxl *gxl, const char *name);
