#include "client/system/open_files.h"

#include <fcntl.h>
#include <sys/resource.h>

void open_files_raise_limit(void) {
  struct rlimit files;
  if (getrlimit(RLIMIT_NOFILE, &files) != 0) return;
  files.rlim_cur = files.rlim_max;
  setrlimit(RLIMIT_NOFILE, &files);
}

size_t open_files_spare(size_t most) {
  struct rlimit files;
  if (getrlimit(RLIMIT_NOFILE, &files) != 0) return most;
  size_t spare = 0;
  for (int descriptor = 0; spare < most && (rlim_t)descriptor < files.rlim_cur; descriptor++)
    spare += fcntl(descriptor, F_GETFD) < 0;
  return spare;
}
