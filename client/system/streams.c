#include "client/system/streams.h"

#include "proto/base/text.h"
#include "proto/graph/value.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

void streams_reserve(void) {
  // Opened the wrong way round, so that using the stream still fails.
  for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++)
    if (fcntl(descriptor, F_GETFD) < 0) open("/dev/null", descriptor == STDIN_FILENO ? O_WRONLY : O_RDONLY);
}

void stream_drain(FILE *stream, Buffer *text) {
  if (text->size) fwrite(text->data, 1, text->size, stream);
  text->size = 0;
}

void stream_lines(FILE *stream, const char *text) {
  Buffer safe = {0};
  text_printable(&safe, text, true);
  if (!safe.size || safe.data[safe.size - 1] != '\n') buffer_byte(&safe, '\n');
  stream_drain(stream, &safe);
  buffer_free(&safe);
}

unsigned stream_width(FILE *stream) {
  const char *terminal = getenv("TERM");
  struct winsize size;
  if ((terminal && strcmp(terminal, "dumb") == 0) || ioctl(fileno(stream), TIOCGWINSZ, &size) != 0) return 0;
  return size.ws_col ? size.ws_col : 80;
}

void output_json(const json_t *json) {
  Buffer line = {0};
  json_text(&line, json);
  buffer_byte(&line, '\n');
  stream_drain(stdout, &line);
  buffer_free(&line);
}

bool output_flush(Error *error) {
  int cause = fflush(stdout) == 0 ? 0 : errno;
  if (!ferror(stdout)) return true;
  // The write that failed may have been an earlier one, whose errno is gone.
  struct pollfd output = {.fd = STDOUT_FILENO};
  if (poll(&output, 1, 0) > 0 && (output.revents & (POLLERR | POLLHUP))) return FAIL_SILENTLY(error, STATUS_STOPPED);
  return FAIL(error, STATUS_UNAVAILABLE, "cannot write to standard output%s%s", cause ? ": " : "",
              cause ? strerror(cause) : "");
}

void say(const char *format, ...) {
  Buffer text = {0};
  buffer_print(&text, "pergola: ");
  va_list arguments;
  va_start(arguments, format);
  buffer_vprintf(&text, format, arguments);
  va_end(arguments);
  stream_lines(stderr, buffer_string(&text));
  buffer_free(&text);
}

void say_error(const Error *error) {
  if (!error->message[0]) return;
  if (!error->line) {
    say("%s", error->message);
    return;
  }
  Buffer text = {0};
  buffer_printf(&text, "%s:%u:", error->file, error->line);
  if (error->column) buffer_printf(&text, "%u:", error->column);
  buffer_printf(&text, " error: %s", error->message);
  stream_lines(stderr, buffer_string(&text));
  buffer_free(&text);
}
