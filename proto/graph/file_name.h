// What the name of a file that is harvested says of its content. The coordinator chooses the graphs by it, and the
// client writes them.
#pragma once

#include "proto/base/error.h"

#define FILE_NUMBER_MARK "{}"

// Its format has a graph on each line.
bool file_has_lines(const char *path);
// Where each graph's number goes, for a file each; or NULL.
const char *file_number_mark(const char *path);
static inline bool file_takes_all(const char *path) { return file_has_lines(path) || file_number_mark(path); }
// It holds a state space, and nothing else.
bool file_takes_space(const char *path);
// Fails with STATUS_INVALID unless it can take a query's rows.
bool file_takes_rows(const char *path, Error *error);

// What follows the last slash. It points into the path.
const char *file_base_name(const char *path);
