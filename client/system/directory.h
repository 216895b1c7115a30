// Making and removing directories.
#pragma once

#include "proto/base/bytes.h"
#include "proto/base/error.h"

// Makes the directory and those above it, unless they exist. Fails with STATUS_INVALID.
bool directory_make(const char *path, Error *error);
// A new private directory under TMPDIR, whose path the caller frees. Fails with STATUS_UNAVAILABLE.
char *directory_temporary(Error *error);
// Removes the directory and all in it, as far as it can, following no link.
void directory_remove(const char *path);
bool directory_exists(const char *path);
// Appends the user's directory that an XDG variable names, or else `usual` under HOME. False if neither is set.
bool directory_of_user(Buffer *out, const char *variable, const char *usual);
