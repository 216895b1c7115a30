// GML, as NetworkX, igraph, Gephi and yEd write it.
#pragma once

#include "client/files/builder.h"

bool gml_read(Builder *builder, Slice bytes);
