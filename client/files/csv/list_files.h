// An edge list and its node lists as files.
#pragma once

#include "client/files/builder.h"
#include "client/files/outgoing.h"

// Lines are counted in 32 bits.
#define MOST_FILE_BYTES ((size_t)UINT32_MAX - 1)

// Reads the builder's file, whose bytes these are, with the node lists that the options name or that lie beside it.
// Their names are kept among the builder's kinds.
bool list_files_read(Builder *builder, Slice bytes);
// Appends the edge list, and writes the node list where list_files_read finds it.
bool list_files_write(const Outgoing *outgoing, Buffer *out, Error *error);
