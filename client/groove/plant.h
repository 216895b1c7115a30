// Graph files in GXL. Both are readers for graph_file.c.
#pragma once

#include "client/files/builder.h"

// A host graph of GROOVE, in the form that alphabet.h describes.
bool groove_graph_read(Builder *builder, Slice bytes);
// The same if the file says that it is one. Otherwise an item's `label`, or else its type, is its label, and its other
// attributes stay attributes.
bool gxl_read(Builder *builder, Slice bytes);
