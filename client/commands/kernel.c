#include "client/notebook/jupyter/kernel.h"
#include "client/cli/table.h"
#include "client/commands/commands.h"
#include "client/commands/target.h"
#include "client/system/directory.h"
#include "client/system/streams.h"
#include "proto/base/system.h"
#include "proto/graph/value.h"

#include <errno.h>
#include <stdlib.h>

static bool append_word(json_t *words, const char *word, Error *error) {
  return json_array_append_new(words, json_string(word)) == 0 ||
         FAIL(error, STATUS_INVALID, "Jupyter cannot be given `%s`, which is not UTF-8", word);
}

// Jupyter starts a kernel in its notebook's directory, so a directory that was named here is made absolute.
static bool append_value(json_t *words, const Option *option, const char *value, Error *error) {
  if (option->kind != INPUT_DIRECTORY || *value == '/') return append_word(words, value, error);
  char *here = realpath(".", NULL);
  if (!here) return FAIL(error, STATUS_INVALID, "cannot find the current directory: %s", strerror(errno));
  Buffer path = {0};
  buffer_printf(&path, "%s/%s", here, value);
  bool ok = append_word(words, buffer_string(&path), error);
  buffer_free(&path);
  free(here);
  return ok;
}

static bool launch_words(const Arguments *arguments, json_t *words, Error *error) {
  char *self = realpath("/proc/self/exe", NULL);
  if (!self) return FAIL(error, STATUS_INVALID, "cannot find this program's own path: %s", strerror(errno));
  bool ok = append_word(words, self, error) && append_word(words, "kernel", error) &&
            append_word(words, "{connection_file}", error);
  free(self);
  for (OptionId id = 0; ok && id < OPTION_COUNT; id++) {
    if (!option_in(arguments->given & ~(TAKES(INSTALL) | TAKES(PREFIX)), id)) continue;
    ok = append_word(words, option_get(id)->name, error) &&
         (!arguments->texts[id] || append_value(words, option_get(id), arguments->texts[id], error));
  }
  return ok;
}

static bool specification_directory(const char *prefix, Buffer *out, Error *error) {
  const char *own = getenv("JUPYTER_DATA_DIR");
  if (prefix)
    buffer_printf(out, "%s/share/jupyter", prefix);
  else if (own && *own)
    buffer_print(out, own);
  else if (directory_of_user(out, "XDG_DATA_HOME", ".local/share"))
    buffer_print(out, "/jupyter");
  else
    return FAIL(error, STATUS_INVALID, "HOME is not set, so say where to install with --prefix");
  buffer_print(out, "/kernels/pergola");
  return true;
}

static bool install(const Arguments *arguments, Error *error) {
  json_t *words = json_array();
  json_t *specification = json_pack("{s:o, s:s, s:s, s:s}", "argv", words, "display_name", "Pergola", "language",
                                    "clojure", "interrupt_mode", "message");
  Buffer path = {0}, text = {0};
  LinkOptions checked;
  bool ok = target_choose(arguments, (Needs){0}, &checked, error) && launch_words(arguments, words, error) &&
            specification_directory(arguments->prefix, &path, error) && directory_make(buffer_string(&path), error);
  if (ok) {
    json_text(&text, specification);
    buffer_byte(&text, '\n');
    buffer_print(&path, "/kernel.json");
    ok = file_write(buffer_string(&path), buffer_slice(&text), error);
  }
  if (ok) {
    fputs("installed the kernel `pergola` as ", stdout);
    stream_lines(stdout, buffer_string(&path));
  }
  buffer_free(&path);
  buffer_free(&text);
  json_decref(specification);
  return ok;
}

static Link *open_target(const void *arguments, Signals *signals, Buffer *note, Error *error) {
  return target_open_notebook(arguments, signals, note, error);
}

bool command_kernel(const Arguments *arguments, Signals *signals, Error *error) {
  if (arguments->install == (arguments->operand != NULL))
    return FAIL(error, STATUS_INVALID, "`kernel` needs either --install, or the CONNECTION_FILE that Jupyter gives it");
  if (arguments->install) return install(arguments, error);
  if (arguments->prefix) return FAIL(error, STATUS_INVALID, "--prefix is for --install");
  return kernel_serve(&(KernelOptions){arguments->operand, arguments->limits, open_target, arguments}, signals, error);
}
