// GEXF, as Gephi and NetworkX write it.
#pragma once

#include "client/files/builder.h"

bool gexf_read(Builder *builder, Slice bytes);
