#include "tests/fuzz/checking.h"

#include "coordinator/lang/check/check.h"
#include "proto/rule/codec.h"
#include "tests/fuzz/fuzz.h"

static bool load(void *context, const char *path, Buffer *bytes, Error *error) {
  const Slice *text = context;
  if (strlen(path) > 8) return FAIL(error, STATUS_INVALID, "there is no such file");
  buffer_append(bytes, text->data, text->size);
  return true;
}

static bool plant(void *context, const char *path, Buffer *block, Error *error) {
  (void)context, (void)path, (void)error;
  Kinds *kinds = kinds_new();
  Buffer one = {0};
  block_of_graph(&one, &(Graph){0}, kinds);
  buffer_sized(block, buffer_slice(&one));
  buffer_free(&one);
  kinds_destroy(kinds);
  return true;
}

static bool harvest(void *context, const char *path, Error *error) {
  (void)context;
  return path[0] != '/' || FAIL(error, STATUS_INVALID, "it cannot be written");
}

static void ensure_accepted(const Definition *definition) {
  Arena arena = {0};
  Buffer bytes = {0};
  Call call;
  call_encode(&bytes, (Call){definition, NULL});
  ensure(call_decode(buffer_slice(&bytes), &arena, &call));
  buffer_free(&bytes);
  arena_free(&arena);
}

bool check_text(Program *program, Slice text, bool keep_going) {
  Submission submission = {.program = {"fuzz.gta", text}, .keep_going = keep_going};
  Problems problems = {0};
  bool may_run = check_submission(program, &submission, (ProgramFiles){load, plant, harvest, &text}, &problems, NULL);
  ensure(may_run ? keep_going || !problems.errors : problems.errors > 0);
  Buffer report = {0};
  problems_show(&problems, &program->sources, &report);
  ensure_printable(&report);
  buffer_free(&report);
  problems_free(&problems);
  for (size_t i = 0; may_run && i < program->bindings.count; i++)
    if (program->bindings.items[i].kind == BINDING_DEFINITION)
      ensure_accepted(&program->bindings.items[i].compiled->definition);
  return may_run;
}
