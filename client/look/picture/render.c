#include "client/look/picture/render.h"

#include "proto/base/system.h"
#include "proto/base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { RENDER_SECONDS = 20, MOST_PICTURE_BYTES = 256 << 20, READ_BYTES = 1 << 16 };

static bool find_dot(Buffer *path) {
  const char *search = getenv("PATH");
  for (const char *at = search ? search : "/usr/bin:/bin"; *at;) {
    size_t length = strcspn(at, ":");
    path->size = 0;
    buffer_printf(path, "%.*s/dot", (int)length, at);
    if (length && access(buffer_string(path), X_OK) == 0) return true;
    at += length + (at[length] == ':');
  }
  return false;
}

bool graphviz_installed(void) {
  Buffer path = {0};
  bool found = find_dot(&path);
  buffer_free(&path);
  return found;
}

// Its input and its messages are files in memory, so that only the picture needs a pipe, and nothing can deadlock.
typedef struct {
  pid_t pid;
  int input, messages, picture[2];
} Child;

static bool system_failure(int number, Error *error) {
  return FAIL(error, STATUS_FAILED, "cannot run Graphviz's dot: %s", strerror(number));
}

static bool start(Child *child, const char *program, Slice dot, const char *format, Error *error) {
  child->input = memfd_create("dot-input", MFD_CLOEXEC);
  child->messages = memfd_create("dot-messages", MFD_CLOEXEC);
  if (child->input < 0 || child->messages < 0 || pipe2(child->picture, O_CLOEXEC) != 0 ||
      pwrite(child->input, dot.data, dot.size, 0) != (ssize_t)dot.size)
    return system_failure(errno, error);

  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_adddup2(&files, child->input, STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&files, child->picture[1], STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&files, child->messages, STDERR_FILENO);
  // This process blocks the signals that should stop the child, such as Ctrl-C's.
  posix_spawnattr_t attributes;
  sigset_t none;
  sigemptyset(&none);
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &none);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
  char flag[16];
  snprintf(flag, sizeof flag, "-T%s", format);
  char *const arguments[] = {"dot", flag, strcmp(format, "png") == 0 ? "-Gdpi=120" : NULL, NULL};
  int failure = posix_spawn(&child->pid, program, &files, &attributes, arguments, environ);
  posix_spawn_file_actions_destroy(&files);
  posix_spawnattr_destroy(&attributes);
  close(child->picture[1]);
  child->picture[1] = -1;
  return failure == 0 || system_failure(failure, error);
}

// Reads the picture and reaps the child, unless that fails.
static bool collect(Child *child, double seconds, Buffer *out, int *status, Error *error) {
  // Should this process be killed, the child still ends.
  rlim_t cpu_seconds = (rlim_t)seconds + 2;
  prlimit(child->pid, RLIMIT_CPU, &(struct rlimit){cpu_seconds, cpu_seconds}, NULL);
  double deadline = clock_now() + seconds;
  size_t start_size = out->size;
  struct pollfd pipe_end = {.fd = child->picture[0], .events = POLLIN};
  while (pipe_end.fd >= 0 || waitpid(child->pid, status, WNOHANG) == 0) {
    double left = deadline - clock_now();
    if (left <= 0) return FAIL(error, STATUS_STOPPED, "Graphviz did not finish the picture within %g s", seconds);
    if (poll(&pipe_end, 1, pipe_end.fd >= 0 ? (int)(left * 1000) + 1 : 1) <= 0) continue;
    ssize_t size = read(pipe_end.fd, buffer_room(out, READ_BYTES), READ_BYTES);
    if (size < 0 && errno != EINTR) return system_failure(errno, error);
    if (size == 0) pipe_end.fd = -1;
    if (size > 0) out->size += (size_t)size;
    if (out->size - start_size > MOST_PICTURE_BYTES)
      return FAIL(error, STATUS_STOPPED, "the picture is larger than %s", size_text(MOST_PICTURE_BYTES).text);
  }
  return true;
}

static bool report_failure(const Child *child, int status, Error *error) {
  if (WIFSIGNALED(status) && WTERMSIG(status) == SIGINT) return FAIL(error, STATUS_INTERRUPTED, "interrupted");
  char said[300] = {0};
  if (pread(child->messages, said, sizeof said - 1, 0) <= 0)
    snprintf(said, sizeof said, "%s", WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "it gave no reason");
  said[strcspn(said, "\n")] = '\0';
  Buffer printable = {0};
  text_printable(&printable, said, false);
  error_set(error, STATUS_FAILED, (Position){0}, "Graphviz could not draw the picture: %s", buffer_string(&printable));
  buffer_free(&printable);
  return false;
}

static bool finish(Child *child, double seconds, Buffer *out, Error *error) {
  int status = 0;
  size_t start_size = out->size;
  if (!collect(child, seconds, out, &status, error)) {
    kill(child->pid, SIGKILL);
    while (waitpid(child->pid, NULL, 0) < 0 && errno == EINTR) continue;
  } else if (status == 0 && out->size > start_size) {
    return true;
  } else {
    report_failure(child, status, error);
  }
  out->size = start_size;
  return false;
}

bool graphviz_render(Slice dot, const char *format, double seconds, Buffer *out, Error *error) {
  Buffer program = {0};
  Child child = {.input = -1, .messages = -1, .picture = {-1, -1}};
  bool drawn = find_dot(&program)
                   ? start(&child, buffer_string(&program), dot, format, error) && finish(&child, seconds, out, error)
                   : FAIL(error, STATUS_INVALID,
                          "SVG, PNG and PDF need Graphviz's dot, which is not on the PATH: install the "
                          "package graphviz (sudo apt install graphviz)");
  const int descriptors[] = {child.input, child.messages, child.picture[0], child.picture[1]};
  for (size_t i = 0; i < COUNT_OF(descriptors); i++)
    if (descriptors[i] >= 0) close(descriptors[i]);
  buffer_free(&program);
  return drawn;
}

bool picture_render(const Picture *picture, const char *format, Buffer *out, Error *error) {
  return graphviz_render(buffer_slice(&picture->dot), format, RENDER_SECONDS, out, error);
}

static const char *format_of(const char *path) {
  static const char *const formats[] = {"svg", "png", "pdf", "dot", "gv"};
  const char *point = strrchr(path, '.');
  for (size_t i = 0; point && i < COUNT_OF(formats); i++)
    if (strcasecmp(point + 1, formats[i]) == 0) return formats[i];
  return NULL;
}

bool picture_writable(const char *path, Error *error) {
  return format_of(path) ||
         FAIL(error, STATUS_INVALID, "cannot tell which picture format '%s' wants: end it in .svg, .png, .pdf or .dot",
              path);
}

// Keeps the work when Graphviz could not finish it.
static void write_dot_instead(const Picture *picture, const char *path, Error *error) {
  Buffer other = {0};
  Error ignored;
  buffer_printf(&other, "%s.dot", path);
  if (file_write(buffer_string(&other), buffer_slice(&picture->dot), &ignored))
    error_prefix(error, "wrote %s instead of %s: ", buffer_string(&other), path);
  buffer_free(&other);
}

bool picture_write(const Picture *picture, const char *path, Error *error) {
  const char *format = format_of(path);
  if (!format) return picture_writable(path, error);
  if (strcmp(format, "dot") == 0 || strcmp(format, "gv") == 0)
    return file_write(path, buffer_slice(&picture->dot), error);
  Buffer image = {0};
  bool drawn = picture_render(picture, format, &image, error);
  if (!drawn && error->status != STATUS_INTERRUPTED) write_dot_instead(picture, path, error);
  bool written = drawn && file_write(path, buffer_slice(&image), error);
  buffer_free(&image);
  return written;
}
