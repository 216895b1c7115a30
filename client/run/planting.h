// Reads the file of a `plant` into blocks.
#pragma once

#include "proto/base/bytes.h"
#include "proto/base/error.h"

// As ProgramFiles.plant. What the user should know is appended to `notes`, safe on a terminal.
bool planting_read(const char *request, Buffer *blocks, Buffer *notes, Error *error);
