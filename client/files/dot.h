// A whole graph as DOT, for Graphviz. Unlike a picture it is never cut down.
#pragma once

#include "client/files/outgoing.h"

bool dot_file_write(const Outgoing *outgoing, Buffer *out, Error *error);
