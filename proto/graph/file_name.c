#include "proto/graph/file_name.h"

#include <string.h>
#include <strings.h>

static bool ends_in(const char *path, const char *const *extensions) {
  const char *extension = strrchr(path, '.');
  for (; extension && *extensions; extensions++)
    if (strcasecmp(extension, *extensions) == 0) return true;
  return false;
}

bool file_has_lines(const char *path) {
  return ends_in(path, (const char *const[]){".jsonl", ".ndjson", ".g6", ".s6", ".d6", NULL});
}

const char *file_number_mark(const char *path) {
  const char *slash = strrchr(path, '/');
  return strstr(slash ? slash : path, FILE_NUMBER_MARK);
}

bool file_takes_space(const char *path) {
  return ends_in(path, (const char *const[]){".aut", NULL}) && !file_number_mark(path);
}

bool file_takes_rows(const char *path, Error *error) {
  return (ends_in(path, (const char *const[]){".csv", ".tsv", NULL}) && !file_number_mark(path)) ||
         FAIL(error, STATUS_INVALID, "cannot write rows to %s: they need one file, whose name ends in .csv or .tsv",
              path);
}

const char *file_base_name(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash ? slash + 1 : path;
}
