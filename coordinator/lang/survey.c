#include "coordinator/lang/survey.h"

#include "coordinator/lang/check/checker.h"
#include "coordinator/lang/limits.h"
#include "coordinator/lang/read/reader.h"

#include <stdlib.h>

struct Survey {
  Program program;
  VECTOR(Position) origins; // for each binding, the top-level form that declared it
};

Survey *survey_new(void) { return memory_new(1, sizeof(Survey)); }

void survey_destroy(Survey *survey) {
  if (!survey) return;
  program_free(&survey->program);
  free(survey->origins.items);
  free(survey);
}

bool survey_check(Survey *survey, const Submission *submission, ProgramFiles files, Findings *findings) {
  Problems problems = {0};
  Statements statements = {0};
  bool may_run = check_submission(&survey->program, submission, files, &problems, &statements);
  for (size_t i = 0; may_run && i < statements.count; i++)
    while (survey->origins.count < statements.items[i].binding_count)
      vector_push(&survey->origins, statements.items[i].position);
  free(statements.items);
  *findings = (Findings){problems.errors, problems.warnings, .list = json_array()};
  problems_show(&problems, &survey->program.sources, &findings->report);
  for (size_t i = 0; i < problems.list.count; i++) {
    const Problem *problem = &problems.list.items[i];
    Position position = problem->position;
    json_t *file = json_string(position.line ? position.file : submission->program.name);
    json_array_append_new(findings->list,
                          json_pack("{ss so? sI sI ss}", "severity", problem->warning ? "warning" : "error", "file",
                                    file, "line", (json_int_t)position.line, "column", (json_int_t)position.column,
                                    "message", problem->message));
  }
  problems_free(&problems);
  return may_run;
}

void findings_free(Findings *findings) {
  buffer_free(&findings->report);
  json_decref(findings->list);
  *findings = (Findings){0};
}

typedef struct {
  const char *prefix;
  VECTOR(char *) names;
} Completion;

static void offer(void *context, const char *name) {
  Completion *completion = context;
  if (strncmp(name, completion->prefix, strlen(completion->prefix)) == 0)
    vector_push(&completion->names, memory_string(name));
}

static int compare_names(const void *a, const void *b) { return strcmp(*(char *const *)a, *(char *const *)b); }

json_t *survey_complete(const Survey *survey, const char *prefix) {
  Completion completion = {.prefix = prefix};
  check_each_name(&survey->program, offer, &completion);
  char **names = completion.names.items;
  size_t count = completion.names.count;
  if (count) qsort(names, count, sizeof *names, compare_names);
  json_t *list = json_array();
  for (size_t i = 0; i < count; i++) {
    if (i + 1 == count || strcmp(names[i], names[i + 1]) != 0) json_array_append_new(list, json_string(names[i]));
    free(names[i]);
  }
  free(names);
  return list;
}

void survey_describe(const Survey *survey, const char *name, Buffer *out) {
  const Program *program = &survey->program;
  const Binding *binding = NULL;
  // What follows the declared name is a suffix, such as the # of r#. A built-in may merely start like a name.
  size_t least = builtin_find(name).name ? strlen(name) : 1;
  for (size_t size = strlen(name); !binding && size >= least; size--) {
    binding = program_find(program, (Slice){(const uint8_t *)name, size}, survey->origins.count);
    if (name[size] && !strchr("#<*-", name[size])) binding = NULL;
  }
  if (!binding) return;
  Position origin = survey->origins.items[binding - program->bindings.items];
  buffer_printf(out, "%s, from line %u of %s:\n", binding->name, origin.line, origin.file);
  program_excerpt(program, origin, out);
}

bool survey_unfinished(const char *text) {
  Arena arena = {0};
  size_t forms_left = LIMIT_FORMS;
  Reader reader = {&arena, &forms_left, text, .position = {NULL, 1, 1}};
  // More text cannot mend a fault that comes before the end.
  for (Form form; reader_next(&reader, &form) && !reader.broken;) continue;
  reader_free(&reader);
  arena_free(&arena);
  return reader.met_end;
}
