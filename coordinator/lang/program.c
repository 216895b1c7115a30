#include "coordinator/lang/program.h"

#include "coordinator/lang/limits.h"
#include "coordinator/lang/read/reader.h"

#include <stdlib.h>

static uint64_t key_of(Slice name) { return hash64(name) | 1; }

void program_fork(Program *trial, const Program *base) {
  *trial = (Program){.slot_count = base->slot_count, .worksheet = base->worksheet, .has_grape = base->has_grape};
  for (size_t i = 0; i < base->sources.count; i++) vector_push(&trial->sources, base->sources.items[i]);
  for (size_t i = 0; i < base->bindings.count; i++) program_bind(trial, base->bindings.items[i]);
  labels_copy(&trial->labels, &base->labels);
}

void program_free(Program *program) {
  arena_free(&program->arena);
  free(program->sources.items);
  labels_free(&program->labels);
  free(program->bindings.items);
  id_map_free(&program->by_hash);
}

void program_bind(Program *program, Binding binding) {
  Slice name = slice_of_string(binding.name);
  const Binding *replaced = program_find(program, name, program->bindings.count);
  binding.replaces = replaced ? (size_t)(replaced - program->bindings.items) + 1 : 0;
  uint64_t *latest = id_map_insert(&program->by_hash, key_of(name));
  binding.same_hash = *latest;
  vector_push(&program->bindings, binding);
  *latest = program->bindings.count;
}

Binding *program_find(const Program *program, Slice name, size_t horizon) {
  const uint64_t *latest = id_map_find(&program->by_hash, key_of(name));
  for (size_t link = latest ? *latest : 0; link; link = program->bindings.items[link - 1].same_hash) {
    Binding *binding = &program->bindings.items[link - 1];
    if (link <= horizon && slice_equal(slice_of_string(binding->name), name)) return binding;
  }
  return NULL;
}

ProgramMark program_mark(const Program *program) { return (ProgramMark){program->bindings.count, program->worksheet}; }

void program_restore(Program *program, ProgramMark mark) {
  while (program->bindings.count > mark.binding_count) {
    const Binding *binding = &program->bindings.items[--program->bindings.count];
    *id_map_insert(&program->by_hash, key_of(slice_of_string(binding->name))) = binding->same_hash;
  }
  program->worksheet = mark.worksheet;
}

static const char *text_at(const char *text, Position position) {
  for (uint32_t line = 1; line < position.line && strchr(text, '\n'); line++) text = strchr(text, '\n') + 1;
  for (uint32_t column = 1; column < position.column && *text; column += (*text & 0xc0) != 0x80) text++;
  return text;
}

void program_excerpt(const Program *program, Position position, Buffer *out) {
  // Cells may share a name, but a position points at its own source's copy of it.
  const Sources *sources = &program->sources;
  const char *text = NULL;
  for (size_t i = 0; i < sources->count; i++)
    if (sources->items[i].name == position.file) text = sources->items[i].text;
  if (!text) return;
  const char *start = text_at(text, position);
  while (start > text && *start != '(') start--;

  Arena arena = {0};
  size_t forms_left = LIMIT_FORMS;
  Reader reader = {&arena, &forms_left, start, .position = position};
  Form form;
  if (reader_next(&reader, &form)) buffer_append(out, start, (size_t)(reader.at - start));
  reader_free(&reader);
  arena_free(&arena);
}
