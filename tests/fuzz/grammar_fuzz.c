// Grammars of GROOVE. A line that starts with `>` begins the file that it names. So that the labels get their share of
// the work, a graph that does not start with `<` is made into GXL first: each line is a character for the source, one
// for the target, and the label.
#include "client/groove/groove.h"
#include "tests/fuzz/checking.h"
#include "tests/fuzz/fuzz.h"

enum { MOST_FILES = 16, NODES = 8 };

typedef struct {
  size_t count;
  const char *paths[MOST_FILES];
  Slice contents[MOST_FILES];
} Files;

static Slice take_line(Slice *rest) {
  const uint8_t *end = memchr(rest->data, '\n', rest->size);
  Slice line = {rest->data, end ? (size_t)(end - rest->data) : rest->size};
  size_t size = line.size + (end != NULL);
  *rest = (Slice){rest->data + size, rest->size - size};
  return line;
}

static void write_graph(Buffer *out, Slice lines) {
  bool listed[NODES] = {0};
  buffer_print(out, "<gxl><graph>\n");
  while (lines.size) {
    Slice line = take_line(&lines);
    if (line.size < 2) continue;
    for (int end = 0; end < 2; end++) {
      if (!listed[line.data[end] % NODES]) buffer_printf(out, "<node id='n%d'/>", line.data[end] % NODES);
      listed[line.data[end] % NODES] = true;
    }
    buffer_printf(out, "<edge from='n%d' to='n%d'><attr name='label'><string><![CDATA[%.*s]]></string></attr></edge>\n",
                  line.data[0] % NODES, line.data[1] % NODES, (int)line.size - 2, line.data + 2);
  }
  buffer_print(out, "</graph></gxl>");
}

static bool read_file(void *context, size_t place, Buffer *bytes, Error *error) {
  (void)error;
  const Files *files = context;
  Slice content = files->contents[place];
  if (content.size && *content.data != '<' && strstr(files->paths[place], ".g"))
    write_graph(bytes, content);
  else
    buffer_append(bytes, content.data, content.size);
  return true;
}

static Files split(Arena *arena, Slice rest) {
  Files files = {0};
  while (rest.size) {
    Slice line = take_line(&rest);
    if (line.size && *line.data == '>' && files.count < MOST_FILES) {
      files.paths[files.count] = arena_text(arena, (const char *)line.data + 1, line.size - 1);
      files.contents[files.count++] = (Slice){rest.data, 0};
    } else if (files.count) {
      files.contents[files.count - 1].size = (size_t)(rest.data - files.contents[files.count - 1].data);
    }
  }
  return files;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  Arena arena = {0};
  Files files = split(&arena, (Slice){data, size});
  Buffer text = {0}, notes = {0};
  Error error;
  if (groove_translate((GrammarFiles){"g.gps", files.count, files.paths, read_file, &files}, NULL, &text, &notes,
                       &error)) {
    Program program = {0};
    ensure_printable(&text);
    // Only a large one can pass a limit of the language.
    ensure(check_text(&program, buffer_slice(&text), false) || size > 400);
    program_free(&program);
  } else {
    ensure_error(&error, STATUS_INVALID);
  }
  ensure_printable(&notes);
  buffer_free(&notes);
  buffer_free(&text);
  arena_free(&arena);
  return 0;
}
