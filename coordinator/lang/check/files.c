// Checks the forms that name a file: `load`, `plant` and `harvest`.
#include "coordinator/lang/check/checker.h"

#include "proto/graph/file_name.h"

#include <stdlib.h>

enum { LIMIT_PATH_BYTES = 4000 };

static bool has_extension(const char *path) {
  const char *slash = strrchr(path, '/');
  return strchr(slash ? slash : path, '.') != NULL;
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
  const char *path = checker_path(c, written, extension);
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

// False unless the block holds start graphs.
static bool look_through(Checker *c, Slice block) {
  Kinds *kinds = kinds_new();
  BlockReader *reader = block_reader_new();
  BlockHeader header;
  Graph graph = {0};
  bool ok = block_reader_open(reader, block, kinds, &header) && !header.base;
  for (uint32_t i = 0; ok && i < header.count; i++) {
    Derivation derivation;
    ok = block_reader_advance(reader, &graph) && block_reader_derivation(reader, &derivation) && !derivation.parent;
    if (ok) labels_note_graph(&c->program->labels, c->arena, &graph, kinds);
  }
  graph_free(&graph);
  block_reader_destroy(reader);
  kinds_destroy(kinds);
  return ok;
}

static bool room_for_graph_file(const Checker *c, Error *error) {
  return c->graph_files.count < LIMIT_LOADS ||
         FAIL(error, STATUS_INVALID, "the program names more than the limit of %d graph files", LIMIT_LOADS);
}

static bool read_graphs(Checker *c, const char *path, const char *request, Slice *blocks, Error *error) {
  Buffer bytes = {0};
  bool ok = room_for_graph_file(c, error) && c->files.plant(c->files.context, request, &bytes, error);
  for (Cursor in = cursor_over(buffer_slice(&bytes)); ok && cursor_left(&in);)
    ok = look_through(c, cursor_sized(&in)) || FAIL(error, STATUS_INVALID, "the graph of %s is malformed", path);
  if (ok) {
    *blocks = slice_copy(c->arena, buffer_slice(&bytes));
    vector_push(&c->graph_files, (GraphFile){request, *blocks});
  }
  buffer_free(&bytes);
  return ok;
}

static Term *planted_term(Checker *c, const Term *function, Slice blocks) {
  Term *planted = term_new(c, TERM_PLANTED, TYPE_GRAPE, function->position, function->name);
  Cursor in = cursor_over(blocks);
  planted->block = cursor_sized(&in);
  while (cursor_left(&in)) {
    Term *more = term_new(c, TERM_PLANTED, TYPE_GRAPE, function->position, function->name);
    more->block = cursor_sized(&in);
    term_add(c, planted, more);
  }
  return planted;
}

// Takes the options, which follow the file's name, off the function. NULL if it has none.
static const char *take_option_text(Term *function, uint32_t name_place) {
  if (function->count == name_place + 1) return NULL;
  return function->operands[--function->count]->value.string;
}

static const char *request_for(Checker *c, const char *path, const char *options) {
  if (!options) return path;
  Buffer text = {0};
  buffer_printf(&text, "%s" PLANT_OPTIONS_GAP "%s", path, options);
  const char *request = arena_string(c->arena, buffer_string(&text));
  buffer_free(&text);
  return request;
}

static Term *in_the_store(Checker *c, Term *function, const Term *written, const char *options) {
  Error error;
  bool ok = require_store_name(written->value.string, &error) &&
            (!options || FAIL(&error, STATUS_INVALID, "options are for files, and a file's name needs an extension"));
  return ok ? function : refuse_file(c, written->position, &error);
}

// The client writes the file too late to send it, so the run takes the graphs that it harvested.
static Term *plant_harvested(Checker *c, Term *function, const GraphFile *file, const char *options) {
  const Term *written = function->operands[0];
  if (find_graph_file(c, request_for(c, file->path, options))) {
    term_add(c, function, term_constant(c, value_string(file->path), written->position));
    return function;
  }
  complain(c->problems, written->position,
           "this gives the graph as it was harvested into %s, so it takes only the options of that `harvest`",
           file->path);
  return &c->unknown;
}

Term *check_plant(Checker *c, Term *function) {
  const Term *written = function->operands[0];
  const char *options = take_option_text(function, 0), *name = known_name(c, written, function->name);
  Error error;
  // On trial, an option may be a parameter.
  if (!name || (c->trial && options)) return function;
  if (!has_extension(name)) {
    c->program->labels.anything_made = true;
    return in_the_store(c, function, written, options);
  }
  const char *path = checker_path(c, written, ""), *request = request_for(c, path, options);
  const GraphFile *known = find_graph_file(c, path);
  if (known && !known->block.size) return plant_harvested(c, function, known, options);
  known = find_graph_file(c, request);
  Slice blocks = known ? known->block : (Slice){0};
  return known || read_graphs(c, path, request, &blocks, &error) ? planted_term(c, function, blocks)
                                                                 : refuse_file(c, written->position, &error);
}

static Term *file_description(Checker *c, const char *path, const char *options, Position position) {
  json_t *file = options ? json_loads(options, 0, NULL) : json_object();
  json_object_set_new(file, "file", json_string(path));
  Buffer text = {0};
  json_text(&text, file);
  Term *term = term_constant(c, value_string(arena_string(c->arena, buffer_string(&text))), position);
  buffer_free(&text);
  json_decref(file);
  return term;
}

Term *check_harvest(Checker *c, Term *function) {
  const Term *written = function->operands[1];
  const char *options = take_option_text(function, 1), *name = known_name(c, written, function->name);
  Error error;
  function->type &= function->operands[0]->type;
  if (!name || c->trial) return function;
  bool of_rows = function->type && !(function->type & TYPE_GRAPES);
  if (of_rows && options) complain(c->problems, written->position, "`:ids` is for graphs, not for rows");
  if (of_rows && !file_takes_rows(name, &error)) return refuse_file(c, written->position, &error);
  if (!has_extension(name)) return in_the_store(c, function, written, options);
  // All harvests into one file spell its path alike, so that the run can tell which was last.
  const char *path = checker_path(c, written, "");
  const GraphFile *known = find_graph_file(c, path);
  if (known) path = known->path;
  if (!room_for_graph_file(c, &error) || !c->files.harvest(c->files.context, path, &error))
    return refuse_file(c, written->position, &error);
  vector_push(&c->graph_files, (GraphFile){.path = path});
  if (options) vector_push(&c->graph_files, (GraphFile){.path = request_for(c, path, options)});
  term_add(c, function, file_description(c, path, options, written->position));
  return function;
}
