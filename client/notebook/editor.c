#include "client/notebook/editor.h"

#include "client/look/text/words.h"
#include "client/notebook/notebook.h"
#include "client/system/directory.h"
#include "client/system/streams.h"
#include "proto/base/text.h"

#include <errno.h>
#include <histedit.h>
#include <locale.h>
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>
#include <wchar.h>

enum { HISTORY_FORMS = 1000 };

struct Editor {
  const Manifest *manifest;
  const Signals *signals;
  EditLine *line;
  History *history;
  Buffer history_file; // empty if there is no place for one
  const char *prompt;
};

static Editor *editor_of(EditLine *line) {
  void *editor = NULL;
  el_get(line, EL_CLIENTDATA, &editor);
  return editor;
}

static const char *prompt_of(EditLine *line) { return editor_of(line)->prompt; }

// libedit's own reader would sleep through a signal, since those are blocked. Gives 0, the end of input, on one.
static int read_character(EditLine *line, wchar_t *character) {
  struct pollfd ready[] = {{.fd = signals_descriptor(editor_of(line)->signals), .events = POLLIN},
                           {.fd = STDIN_FILENO, .events = POLLIN}};
  mbstate_t state = {0};
  for (;;) {
    if (poll(ready, COUNT_OF(ready), -1) < 0) {
      if (errno != EINTR) return -1;
      // The window was resized, or the process is back after Ctrl-Z.
      fputs(ERASE_LINE, stdout);
      el_set(line, EL_REFRESH);
      continue;
    }
    char byte;
    if (ready[0].revents || read(STDIN_FILENO, &byte, 1) != 1) return 0;
    size_t used = mbrtowc(character, &byte, 1, &state);
    if (used == (size_t)-1) state = (mbstate_t){0};
    if (used <= 1) return 1;
  }
}

static void list_names(const json_t *names) {
  size_t widest = 0, count = json_array_size(names);
  for (size_t i = 0; i < count; i++) {
    size_t width = text_length(json_string_value(json_array_get(names, i))) + 2;
    if (width > widest) widest = width;
  }
  size_t columns = widest && stream_width(stdout) > widest ? (stream_width(stdout) - 1) / widest : 1;
  Buffer text = {0};
  for (size_t i = 0; i < count; i++) {
    if (i % columns == 0) buffer_byte(&text, '\n');
    size_t start = text.size;
    text_printable(&text, json_string_value(json_array_get(names, i)), false);
    words_pad(&text, start, widest);
  }
  buffer_byte(&text, '\n');
  stream_drain(stdout, &text);
  buffer_free(&text);
}

// The bytes that the sorted names all begin with, in whole characters.
static size_t shared_length(const char *first, const char *last) {
  size_t length = 0;
  while (first[length] && first[length] == last[length]) length++;
  while (length && (first[length] & 0xc0) == 0x80) length--;
  return length;
}

static unsigned char complete(EditLine *line, int key) {
  (void)key;
  const LineInfo *typed = el_line(line);
  Slice before = {(const uint8_t *)typed->buffer, (size_t)(typed->cursor - typed->buffer)};
  if (notebook_blank(before)) { // indentation, as in a pasted program
    el_insertstr(line, "  ");
    return CC_REFRESH;
  }
  size_t start;
  json_t *names = notebook_complete(editor_of(line)->manifest, before, &start);
  size_t count = json_array_size(names), have = before.size - start;
  unsigned char outcome = CC_ERROR;
  if (count) {
    const char *first = json_string_value(json_array_get(names, 0));
    size_t shared = shared_length(first, json_string_value(json_array_get(names, count - 1)));
    char *rest = shared > have ? strndup(first + have, shared - have) : NULL;
    if (rest) el_insertstr(line, rest);
    if (!rest && count > 1) list_names(names);
    outcome = !rest && count > 1 ? CC_REDISPLAY : CC_REFRESH;
    free(rest);
  }
  json_decref(names);
  return outcome;
}

static void load_history(Editor *editor) {
  HistEvent event;
  history(editor->history, &event, H_SETSIZE, HISTORY_FORMS);
  history(editor->history, &event, H_SETUNIQUE, 1);
  Buffer *file = &editor->history_file;
  if (!directory_of_user(file, "XDG_STATE_HOME", ".local/state")) return;
  buffer_print(file, "/pergola");
  Error ignored; // the history then lasts for this session only
  directory_make(buffer_string(file), &ignored);
  buffer_print(file, "/history");
  history(editor->history, &event, H_LOAD, buffer_string(file));
}

Editor *editor_new(const Manifest *manifest, const Signals *signals) {
  if (!isatty(STDIN_FILENO) || !isatty(STDOUT_FILENO)) return NULL;
  // Programs are UTF-8 in any locale, and the user's own could change what strcasecmp means to the engine.
  setlocale(LC_CTYPE, "C.UTF-8");
  Editor *editor = memory_new(1, sizeof *editor);
  *editor = (Editor){manifest, signals, el_init("pergola", stdin, stdout, stderr), history_init(), .prompt = ""};
  if (!editor->line || !editor->history) memory_exhausted();
  load_history(editor);
  EditLine *line = editor->line;
  el_set(line, EL_CLIENTDATA, editor);
  el_set(line, EL_PROMPT, prompt_of);
  el_set(line, EL_GETCFN, read_character);
  el_set(line, EL_EDITOR, "emacs");
  el_set(line, EL_SIGNAL, 1);
  el_set(line, EL_HIST, history, editor->history);
  el_wset(line, EL_ADDFN, L"complete", L"Complete a name", complete); // el_set would leak copies of the names
  el_set(line, EL_BIND, "^I", "complete", NULL);
  el_set(line, EL_BIND, "^R", "em-inc-search-prev", NULL);
  el_set(line, EL_BIND, "^W", "ed-delete-prev-word", NULL);
  el_set(line, EL_BIND, "\\e[3~", "ed-delete-next-char", NULL);
  el_source(line, NULL);
  return editor;
}

void editor_destroy(Editor *editor) {
  el_end(editor->line);
  history_end(editor->history);
  buffer_free(&editor->history_file);
  free(editor);
}

bool editor_read(Editor *editor, const char *prompt, Buffer *text) {
  editor->prompt = prompt;
  el_resize(editor->line); // the window may have changed while a form ran
  int count;
  const char *typed = el_gets(editor->line, &count);
  if (!typed || count <= 0 || *signals_pending(editor->signals)) return false;
  buffer_print(text, typed);
  return true;
}

void editor_remember(Editor *editor, Slice form) {
  while (form.size && form.data[form.size - 1] == '\n') form.size--;
  Buffer entry = {0};
  buffer_append(&entry, form.data, form.size);
  HistEvent event;
  history(editor->history, &event, H_ENTER, buffer_string(&entry));
  if (editor->history_file.size) history(editor->history, &event, H_SAVE, buffer_string(&editor->history_file));
  buffer_free(&entry);
}
