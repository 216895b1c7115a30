// Writes a space in the Aldebaran format, which mCRL2, CADP and LTSmin read.
#pragma once

#include "client/look/fetch/archive.h"

// The grape is a space. What the user should know is appended to `notes`, as for a graph file.
bool aldebaran_write(Archive *archive, const Grape *grape, const char *path, Buffer *notes, Error *error);
