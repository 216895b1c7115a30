// Checks the forms that name a file: `load`, `plant` and `harvest`.
#include "coordinator/lang/check/checker.h"

#include <stdlib.h>

enum { LIMIT_PATH_BYTES = 4000 };

static bool has_extension(const char *path) {
  const char *slash = strrchr(path, '/');
  return strchr(slash ? slash : path, '.') != NULL;
}

// A path as a file wrote it, made relative to what that file's own name is relative to.
static const char *path_beside(Checker *c, const Term *written, const char *extension) {
  const char *file = written->written_in, *path = written->value.string;
  const char *slash = *path == '/' ? NULL : strrchr(file, '/');
  Buffer joined = {0};
  if (slash) buffer_append(&joined, file, (size_t)(slash + 1 - file));
  buffer_printf(&joined, "%s%s", path, extension);
  const char *result = arena_string(c->arena, buffer_string(&joined));
  buffer_free(&joined);
  return result;
}

// The path without `.`, and with each `..` taking back the folder before it.
static void plain_path(Buffer *out, const char *path) {
  size_t folders = 0;
  if (*path == '/') buffer_byte(out, '/');
  for (size_t size; *path; path += size + (path[size] == '/')) {
    size = strcspn(path, "/");
    bool up = size == 2 && strncmp(path, "..", 2) == 0;
    if (up && folders) {
      folders--;
      do out->size--;
      while (out->size && out->data[out->size - 1] != '/');
    } else if (size > 1 || (size == 1 && *path != '.')) {
      folders += !up;
      buffer_printf(out, "%.*s/", (int)size, path);
    }
  }
}

static bool same_file(const char *a, const char *b) {
  Buffer plain_a = {0}, plain_b = {0};
  plain_path(&plain_a, a);
  plain_path(&plain_b, b);
  bool same = slice_equal(buffer_slice(&plain_a), buffer_slice(&plain_b));
  buffer_free(&plain_a);
  buffer_free(&plain_b);
  return same;
}

// The client reads and writes files before and after the run, so their names cannot be computed by it.
static const char *known_name(Checker *c, const Term *name, const char *user) {
  if (name->kind == TERM_UNKNOWN || (c->trial && name->kind != TERM_CONSTANT)) return NULL;
  if (name->kind != TERM_CONSTANT)
    complain(c->problems, name->position, "`%s` needs a name that is known before the run: a string, or a `def` of one",
             user);
  else if (!*name->value.string || strlen(name->value.string) > LIMIT_PATH_BYTES)
    complain(c->problems, name->position, "a file's name must have from 1 to %d bytes", LIMIT_PATH_BYTES);
  else
    return name->value.string;
  return NULL;
}

// The place in the program is where the caret goes; a place in the other file goes into the message.
static Term *refuse_file(Checker *c, Position position, const Error *error) {
  if (error->line)
    complain(c->problems, position, "%s:%u:%u: %s", error->file, error->line, error->column, error->message);
  else
    complain(c->problems, position, "%s", error->message);
  c->program->labels.anything_made = c->makes_grape = true;
  return &c->unknown;
}

bool checker_open(Checker *c, const char *name, Slice bytes, Error *error) {
  Source source;
  c->loaded_bytes += bytes.size;
  if (!sources_add(&c->program->sources, c->arena, name, bytes, &source, error)) return false;
  if (source.guessed)
    caution(c->problems, (Position){0},
            "%s is not Unicode, and is read as Windows-1252; if that garbles its text, save it as UTF-8", name);
  vector_push(&c->readers, (Reader){c->arena, &c->forms_left, source.text, .position = {source.name, 1, 1}});
  return true;
}

static bool may_load(Checker *c, const char *path, Error *error) {
  for (size_t i = 0; i < c->readers.count; i++)
    if (same_file(c->readers.items[i].position.file, path))
      return FAIL(error, STATUS_INVALID, "%s is already being loaded, so this `load` would make a cycle", path);
  if (c->readers.count > LIMIT_NESTING)
    return FAIL(error, STATUS_INVALID, "files load one another deeper than the limit of %d levels", LIMIT_NESTING);
  if (++c->loads > LIMIT_LOADS)
    return FAIL(error, STATUS_INVALID, "the program loads files more than the limit of %d times", LIMIT_LOADS);
  return true;
}

static bool fits_loaded(const Checker *c, size_t more, Error *error) {
  return c->loaded_bytes + more <= LIMIT_LOADED_BYTES ||
         FAIL(error, STATUS_INVALID, "with all that it loads, the program is larger than the limit of %d MB",
              LIMIT_LOADED_BYTES >> 20);
}

// load = '(' 'load' expression ')'
Term *check_load(Checker *c, Invocation *call) {
  if (!call->top_level || c->depth > 1) {
    complain(c->problems, call->head->position, "`load` stands by itself at the top level");
    return &c->unknown;
  }
  if (!check_argument_count(c, call, 1, 1, "(load \"file.gta\")")) return &c->unknown;
  Term *written = take_value(c, call, TYPE_STRING);
  const char *name = known_name(c, written, call->name);
  if (!name) return &c->unknown;
  // Clojure's `load` adds the extension itself.
  const char *extension = c->program->worksheet && !has_extension(name) ? ".clj" : "";
  const char *path = path_beside(c, written, extension);
  Buffer bytes = {0};
  Error error;
  bool ok = may_load(c, path, &error) && c->files.load(c->files.context, path, &bytes, &error) &&
            fits_loaded(c, bytes.size, &error) && checker_open(c, path, buffer_slice(&bytes), &error);
  if (!ok) c->loaded_bytes += bytes.size;
  buffer_free(&bytes);
  return ok ? declaration_new(c, call, call->name, NULL) : refuse_file(c, written->position, &error);
}

static const GraphFile *find_graph_file(const Checker *c, const char *path) {
  for (size_t i = c->graph_files.count; i--;)
    if (same_file(c->graph_files.items[i].path, path)) return &c->graph_files.items[i];
  return NULL;
}

static bool note_labels(Checker *c, Slice block) {
  Kinds *kinds = kinds_new();
  BlockReader *reader = block_reader_new();
  BlockHeader header;
  Graph graph = {0};
  bool ok = block_reader_open(reader, block, kinds, &header) && header.count == 1 && !header.base &&
            block_reader_advance(reader, &graph);
  uint8_t *seen = memory_new(2 * kinds->symbols.count, 1);
  for (size_t i = 0; ok && i < graph_items(&graph); i++) {
    bool of_edge = i >= graph.node_count;
    Symbol label = kinds_get(kinds, of_edge ? graph.edges[i - graph.node_count].kind : graph.nodes[i])->label;
    if (label == NO_LABEL || seen[2 * label + of_edge]) continue;
    seen[2 * label + of_edge] = true;
    labels_make(&c->program->labels, arena_string(c->arena, kinds_text(kinds, label)), of_edge);
  }
  free(seen);
  graph_free(&graph);
  block_reader_destroy(reader);
  kinds_destroy(kinds);
  return ok;
}

static bool room_for_graph_file(const Checker *c, Error *error) {
  return c->graph_files.count < LIMIT_LOADS ||
         FAIL(error, STATUS_INVALID, "the program names more than the limit of %d graph files", LIMIT_LOADS);
}

static bool read_graph(Checker *c, const char *path, Slice *block, Error *error) {
  Buffer bytes = {0};
  bool ok = room_for_graph_file(c, error) && c->files.plant(c->files.context, path, &bytes, error) &&
            (note_labels(c, buffer_slice(&bytes)) || FAIL(error, STATUS_INVALID, "the graph of %s is malformed", path));
  if (ok) {
    *block = slice_copy(c->arena, buffer_slice(&bytes));
    vector_push(&c->graph_files, (GraphFile){path, *block});
  }
  buffer_free(&bytes);
  return ok;
}

Term *check_plant(Checker *c, Term *function) {
  const Term *written = function->operands[0];
  const char *name = known_name(c, written, function->name);
  Error error;
  if (!name) return function;
  if (!has_extension(name)) {
    c->program->labels.anything_made = true;
    return require_store_name(name, &error) ? function : refuse_file(c, written->position, &error);
  }
  const char *path = path_beside(c, written, "");
  const GraphFile *known = find_graph_file(c, path);
  if (known && !known->block.size) {
    // The client writes the file too late to send it, so the run takes the graph that it harvested.
    term_add(c, function, term_constant(c, value_string(known->path), written->position));
    return function;
  }
  Term *planted = term_new(c, TERM_PLANTED, TYPE_GRAPE, function->position, function->name);
  if (known) planted->block = known->block;
  return known || read_graph(c, path, &planted->block, &error) ? planted : refuse_file(c, written->position, &error);
}

Term *check_harvest(Checker *c, Term *function) {
  const Term *written = function->operands[1];
  const char *name = known_name(c, written, function->name);
  Error error;
  function->type &= function->operands[0]->type;
  if (!name || c->trial) return function;
  if (!has_extension(name))
    return require_store_name(name, &error) ? function : refuse_file(c, written->position, &error);
  // All harvests into one file spell its path alike, so that the run can tell which was last.
  const char *path = path_beside(c, written, "");
  const GraphFile *known = find_graph_file(c, path);
  if (known) path = known->path;
  if (!room_for_graph_file(c, &error) || !c->files.harvest(c->files.context, path, &error))
    return refuse_file(c, written->position, &error);
  vector_push(&c->graph_files, (GraphFile){.path = path});
  term_add(c, function, term_constant(c, value_string(path), written->position));
  return function;
}
