// Checking programs on the client's side: to report errors without a coordinator, and to learn which files a
// submission must carry and which it may write.
#pragma once

#include "proto/wire/submission.h"

#define PLANT_OPTIONS_GAP "\n"

// How the checker gets what a program names. Paths are already relative to the file that names them.
typedef struct {
  // A file that `load` names, appended to `bytes` as it was saved.
  bool (*load)(void *context, const char *path, Buffer *bytes, Error *error);
  // The graphs of a file that `plant` names, as blocks of start graphs that are appended with buffer_sized. The
  // request is the path, and if there are options, PLANT_OPTIONS_GAP and their JSON object.
  bool (*plant)(void *context, const char *request, Buffer *blocks, Error *error);
  // Told of each file that `harvest` names; it fails if it could not write such a file.
  bool (*harvest)(void *context, const char *path, Error *error);
  void *context;
} ProgramFiles;

// Remembers the names declared so far, for the cells of a notebook.
typedef struct Survey Survey;

Survey *survey_new(void);
void survey_destroy(Survey *survey);

typedef struct {
  size_t errors, warnings;
  Buffer report; // all of them in order, each with its position, source line and caret; safe on a terminal
  json_t *list;  // the same as [{"severity": "error" or "warning", "file", "line", "column", "message"}]
} Findings;

// Checks submission->program with its `defines` and `keep_going`. Returns whether it may run; if so, its declarations
// are kept. The caller frees the findings in any case.
bool survey_check(Survey *survey, const Submission *submission, ProgramFiles files, Findings *findings);
void findings_free(Findings *findings);

// The declared and built-in names that start with `prefix`, sorted, as a new JSON array.
json_t *survey_complete(const Survey *survey, const char *prefix);
// Appends where and how a name that survey_complete gives was declared; nothing if it is built in.
void survey_describe(const Survey *survey, const char *name, Buffer *out);
// Whether the text ends inside a form or a string, so that a prompt should ask for more.
bool survey_unfinished(const char *text);
