// The formats that are known but not read.
#pragma once

#include "proto/base/error.h"

// Fills the error for a file whose extension no reader has: what the file is and how to convert it, if that is known,
// and otherwise which extensions are read. Returns false.
bool foreign_refuse(const char *path, const char *known_extensions, Error *error);
