#include "proto/base/system.h"

#include "proto/base/cgroup.h"
#include "proto/base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/random.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

static double seconds_on(clockid_t clock) {
  struct timespec now;
  clock_gettime(clock, &now);
  return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

// The thread's latest reading, and the coarse clock's just after it.
static _Thread_local double latest, latest_tick;

double clock_coarse(void) { return seconds_on(CLOCK_MONOTONIC_COARSE); }

double clock_now(void) {
  latest = seconds_on(CLOCK_MONOTONIC);
  latest_tick = clock_coarse();
  return latest;
}

double clock_lately(void) { return clock_coarse() == latest_tick ? latest : clock_now(); }
double clock_unix(void) { return seconds_on(CLOCK_REALTIME); }

uint64_t random_id(void) {
  uint64_t bits = 0;
  while (bits >> 1 == 0)
    if (getrandom(&bits, sizeof bits, 0) < 0 && errno != EINTR)
      bits = (uint64_t)(clock_now() * 1e9) * (uint64_t)getpid();
  return bits >> 1;
}

uint64_t memory_allowed(void) {
  uint64_t least = (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE);
  struct rlimit limit;
  if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur < least) least = limit.rlim_cur;
  if (getrlimit(RLIMIT_DATA, &limit) == 0 && limit.rlim_cur < least) least = limit.rlim_cur;
  uint64_t group = cgroup_limits("").memory;
  return group < least ? group : least;
}

bool thread_start(pthread_t *thread, size_t stack_bytes, void *(*body)(void *), void *argument, Error *error) {
  sigset_t blocked, before;
  sigfillset(&blocked);
  // A fault that is blocked kills the process without running its handler.
  sigdelset(&blocked, SIGSEGV);
  sigdelset(&blocked, SIGBUS);
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  if (stack_bytes) pthread_attr_setstacksize(&attributes, stack_bytes);
  pthread_sigmask(SIG_SETMASK, &blocked, &before);
  int code = pthread_create(thread, &attributes, body, argument);
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  pthread_attr_destroy(&attributes);
  return code == 0 || FAIL(error, STATUS_UNAVAILABLE, "cannot start a thread: %s", strerror(code));
}

bool file_read(const char *path, size_t limit, Buffer *out, Error *error) {
  enum { PIECE = 1 << 16 };
  int file = open(path, O_RDONLY | O_CLOEXEC);
  if (file < 0) return FAIL(error, STATUS_INVALID, "cannot read %s: %s", path, strerror(errno));
  struct stat status;
  bool too_large = fstat(file, &status) == 0 && S_ISREG(status.st_mode) && (size_t)status.st_size > limit;
  int code = 0;
  for (size_t total = 0; !too_large && !code;) {
    ssize_t size = read(file, buffer_room(out, PIECE), PIECE);
    if (size == 0) break;
    if (size < 0) {
      code = errno;
      break;
    }
    out->size += (size_t)size;
    total += (size_t)size;
    too_large = total > limit;
  }
  close(file);
  if (code) return FAIL(error, STATUS_INVALID, "cannot read %s: %s", path, strerror(code));
  return !too_large || FAIL(error, STATUS_INVALID, "%s is too large: the limit is %s", path, size_text(limit).text);
}

enum { PIECE_FAILED = -1 };

// Closes the file. Returns 0, or the cause of the failure: an errno, or PIECE_FAILED with the error filled.
static int write_and_close(int file, FilePieces pieces, Error *error) {
  if (file < 0) return errno;
  int code = 0;
  for (Slice piece = {0}; !code;) {
    if (!piece.size && !pieces.next(pieces.context, &piece, error)) code = PIECE_FAILED;
    if (code || !piece.size) break;
    ssize_t size = write(file, piece.data, piece.size);
    if (size >= 0)
      piece = (Slice){piece.data + size, piece.size - (size_t)size};
    else if (errno != EINTR)
      code = errno;
  }
  return close(file) < 0 && !code ? errno : code;
}

static int replace_file(const char *path, FilePieces pieces, const struct stat *old, Error *error) {
  Buffer draft = {0};
  buffer_printf(&draft, "%s.%06" PRIx64 ".part", path, random_id() & 0xffffff);
  const char *name = buffer_string(&draft);
  int file = open(name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (file >= 0 && old) fchmod(file, old->st_mode & 0777);
  int code = write_and_close(file, pieces, error);
  if (!code && rename(name, path) < 0) code = errno;
  if (code && file >= 0) unlink(name);
  buffer_free(&draft);
  return code;
}

bool file_write_pieces(const char *path, FilePieces pieces, Error *error) {
  struct stat old;
  bool exists = stat(path, &old) == 0;
  int code;
  if (exists && !S_ISREG(old.st_mode)) {
    code = write_and_close(open(path, O_WRONLY | O_CLOEXEC), pieces, error); // a device or a pipe must not be replaced
  } else {
    char *target = exists ? realpath(path, NULL) : NULL; // nor a link
    code = replace_file(target ? target : path, pieces, exists ? &old : NULL, error);
    free(target);
  }
  if (code == PIECE_FAILED) return false;
  return code == 0 || FAIL(error, STATUS_INVALID, "cannot write %s: %s", path, strerror(code));
}

static bool only_piece(void *rest, Slice *piece, Error *error) {
  (void)error;
  *piece = *(Slice *)rest;
  *(Slice *)rest = (Slice){0};
  return true;
}

bool file_write(const char *path, Slice bytes, Error *error) {
  return file_write_pieces(path, (FilePieces){only_piece, &bytes}, error);
}

void log_event(const char *format, ...) {
  Buffer text = {0}, line = {0};
  va_list arguments;
  va_start(arguments, format);
  buffer_vprintf(&text, format, arguments);
  va_end(arguments);
  time_t now = time(NULL);
  struct tm parts;
  char stamp[32];
  strftime(stamp, sizeof stamp, "%Y-%m-%dT%H:%M:%SZ ", gmtime_r(&now, &parts));
  buffer_print(&line, stamp);
  text_printable(&line, buffer_string(&text), false);
  buffer_byte(&line, '\n');
  fwrite(line.data, 1, line.size, stderr);
  buffer_free(&text);
  buffer_free(&line);
}

SizeText size_text(uint64_t bytes) {
  static const char *const units[] = {"KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
  SizeText size;
  snprintf(size.text, sizeof size.text, "%u bytes", (unsigned)bytes);
  double amount = (double)bytes;
  for (size_t i = 0; amount >= 1024; i++) {
    amount /= 1024;
    snprintf(size.text, sizeof size.text, "%.*f %s", amount < 100 && amount != (int)amount, amount, units[i]);
  }
  return size;
}
