#include "client/system/directory.h"

#include <errno.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

bool directory_exists(const char *path) {
  struct stat facts;
  return stat(path, &facts) == 0 && S_ISDIR(facts.st_mode);
}

bool directory_make(const char *path, Error *error) {
  char *prefix = memory_string(path);
  for (char *slash = strchr(prefix, '/'); slash; slash = strchr(slash + 1, '/')) {
    *slash = '\0';
    mkdir(prefix, 0777); // if this matters, the last one fails too
    *slash = '/';
  }
  free(prefix);
  int failure = mkdir(path, 0777) == 0 ? 0 : errno;
  if (!failure || directory_exists(path)) return true;
  return FAIL(error, STATUS_INVALID, "cannot make the directory %s: %s", path, strerror(failure));
}

char *directory_temporary(Error *error) {
  const char *parent = getenv("TMPDIR");
  if (!parent || !*parent) parent = "/tmp";
  Buffer pattern = {0};
  buffer_printf(&pattern, "%s/pergola-XXXXXX", parent);
  char *path = memory_string(buffer_string(&pattern));
  buffer_free(&pattern);
  if (mkdtemp(path)) return path;
  error_set(error, STATUS_UNAVAILABLE, (Position){0}, "cannot make a temporary directory in %s: %s", parent,
            strerror(errno));
  free(path);
  return NULL;
}

static int remove_entry(const char *path, const struct stat *facts, int type, struct FTW *walk) {
  (void)facts, (void)type, (void)walk;
  remove(path);
  return 0;
}

void directory_remove(const char *path) { nftw(path, remove_entry, 8, FTW_DEPTH | FTW_PHYS); }

bool directory_of_user(Buffer *out, const char *variable, const char *usual) {
  const char *named = getenv(variable), *home = getenv("HOME");
  if (named && *named)
    buffer_print(out, named);
  else if (home && *home)
    buffer_printf(out, "%s/%s", home, usual);
  else
    return false;
  return true;
}
