#include "store/disk/fault.h"

#include "proto/base/bytes.h"

#include <errno.h>
#include <lmdb.h>
#include <sys/resource.h>

void fault_damage(Error *error, const char *directory, const char *format, ...) {
  Buffer detail = {0};
  va_list arguments;
  va_start(arguments, format);
  buffer_vprintf(&detail, format, arguments);
  va_end(arguments);
  error_set(error, STATUS_UNAVAILABLE, (Position){0}, "the store in %s is damaged: %s", directory,
            buffer_string(&detail));
  buffer_free(&detail);
}

static bool file_size_is_limited(void) {
  struct rlimit limit;
  return getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
}

static const char *cause(int code) {
  switch (code) {
  case ENOSPC: return "the disk is full";
  case EDQUOT: return "the disk quota is full";
  case EFBIG: return "it is full, at the limit on the size of a file (ulimit -f)";
  // LMDB reports a short write as EIO, and a short write is how space usually runs out.
  case EIO:
    return file_size_is_limited() ? "the disk is full, or the limit on the size of a file (ulimit -f) is reached"
                                  : "the disk is full, or failing";
  case ENOMEM: return "there is not enough memory or address space (ulimit -v) to map it";
  case MDB_READERS_FULL: return "too many processes are reading it";
  default: return mdb_strerror(code);
  }
}

void fault_code(Error *error, const char *directory, const char *action, int code) {
  if (code == MDB_CORRUPTED || code == MDB_PAGE_NOTFOUND || code == MDB_INVALID)
    fault_damage(error, directory, "%s", mdb_strerror(code));
  else
    error_set(error, STATUS_UNAVAILABLE, (Position){0}, "cannot %s the store in %s: %s", action, directory,
              cause(code));
}
