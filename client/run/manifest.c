#include "client/run/manifest.h"

#include "client/files/csv/table.h"
#include "client/files/graph_file.h"
#include "client/run/fields.h"
#include "client/run/planting.h"
#include "proto/base/limits.h"
#include "proto/base/system.h"
#include "proto/graph/file_name.h"

#include <errno.h>
#include <libgen.h>
#include <stdlib.h>
#include <unistd.h>

typedef VECTOR(NamedBytes) Gathered;

struct Manifest {
  Survey *survey;
  bool checked;
  bool writes_elsewhere;
  VECTOR(char *) outputs; // of every check so far: a cell may call a step that an earlier one declared
  Buffer remarks;
  RowTable *table; // whose rows are arriving

  // Of the last check.
  Arena arena;
  Gathered files, graphs, unreadable, unwritable;
  Buffer *notes;
  bool sealed; // only what is gathered already may be read
};

Manifest *manifest_new(void) {
  Manifest *manifest = memory_new(1, sizeof *manifest);
  manifest->survey = survey_new();
  return manifest;
}

void manifest_destroy(Manifest *manifest) {
  survey_destroy(manifest->survey);
  for (size_t i = 0; i < manifest->outputs.count; i++) free(manifest->outputs.items[i]);
  free(manifest->outputs.items);
  free(manifest->files.items);
  free(manifest->graphs.items);
  free(manifest->unreadable.items);
  free(manifest->unwritable.items);
  buffer_free(&manifest->remarks);
  row_table_destroy(manifest->table);
  arena_free(&manifest->arena);
  free(manifest);
}

const Survey *manifest_survey(const Manifest *manifest) { return manifest->survey; }

void manifest_write_elsewhere(Manifest *manifest) { manifest->writes_elsewhere = true; }

static void keep(Manifest *manifest, Gathered *gathered, const char *path, Slice bytes) {
  vector_push(gathered, (NamedBytes){arena_string(&manifest->arena, path), slice_copy(&manifest->arena, bytes)});
}

// Notes the error as the reason, and returns false.
static bool refuse(Manifest *manifest, Gathered *refusals, const char *path, const Error *error) {
  Buffer reason = {0};
  if (error->line) buffer_printf(&reason, "%s:%u:%u: ", error->file, error->line, error->column);
  buffer_print(&reason, error->message);
  keep(manifest, refusals, path, buffer_slice(&reason));
  buffer_free(&reason);
  return false;
}

static bool may_read(const Manifest *manifest, const char *path, Error *error) {
  return !manifest->sealed || FAIL(error, STATUS_INVALID, "%s was not submitted with the program", path);
}

// Each file is read once, however often the program names it.
static bool on_load(void *context, const char *path, Buffer *bytes, Error *error) {
  Manifest *manifest = context;
  for (size_t i = 0; i < manifest->files.count; i++) {
    if (strcmp(manifest->files.items[i].name, path) != 0) continue;
    buffer_append(bytes, manifest->files.items[i].bytes.data, manifest->files.items[i].bytes.size);
    return true;
  }
  if (!may_read(manifest, path, error) || !file_read(path, LIMIT_PROGRAM_BYTES, bytes, error))
    return refuse(manifest, &manifest->unreadable, path, error);
  keep(manifest, &manifest->files, path, buffer_slice(bytes));
  return true;
}

static bool on_plant(void *context, const char *request, Buffer *blocks, Error *error) {
  Manifest *manifest = context;
  for (size_t i = 0; i < manifest->graphs.count; i++)
    if (strcmp(manifest->graphs.items[i].name, request) == 0) buffer_sized(blocks, manifest->graphs.items[i].bytes);
  if (blocks->size) return true;
  if (!may_read(manifest, request, error) || !planting_read(request, blocks, manifest->notes, error))
    return refuse(manifest, &manifest->unreadable, request, error);
  for (Cursor in = cursor_over(buffer_slice(blocks)); cursor_left(&in);)
    keep(manifest, &manifest->graphs, request, cursor_sized(&in));
  return true;
}

static bool may_write(const Manifest *manifest, const char *path) {
  for (size_t i = 0; i < manifest->outputs.count; i++)
    if (strcmp(manifest->outputs.items[i], path) == 0) return true;
  return false;
}

// A misspelt folder must not come to light only when a long run ends.
static bool has_folder(const char *path, Error *error) {
  char *copy = memory_string(path);
  int code = access(dirname(copy), X_OK) == 0 ? 0 : errno;
  free(copy);
  return !code || FAIL(error, STATUS_INVALID, "cannot write %s: %s", path, strerror(code));
}

static bool on_harvest(void *context, const char *path, Error *error) {
  Manifest *manifest = context;
  bool ok = (file_takes_space(path) || graph_file_writable(path, error)) &&
            (manifest->sealed || manifest->writes_elsewhere || has_folder(path, error));
  if (ok && !may_write(manifest, path)) vector_push(&manifest->outputs, memory_string(path));
  return ok || refuse(manifest, &manifest->unwritable, path, error);
}

static bool survey(Manifest *manifest, const Submission *submission, Findings *findings) {
  manifest->checked = true;
  return survey_check(manifest->survey, submission, (ProgramFiles){on_load, on_plant, on_harvest, manifest}, findings);
}

bool manifest_check(Manifest *manifest, Submission *submission, Findings *findings, Buffer *notes) {
  arena_free(&manifest->arena);
  manifest->files.count = manifest->graphs.count = manifest->unreadable.count = manifest->unwritable.count = 0;
  manifest->sealed = false;
  manifest->notes = notes;
  bool ok = survey(manifest, submission, findings);
  manifest->notes = NULL;
  submission->files = manifest->files.items;
  submission->file_count = manifest->files.count;
  submission->graphs = manifest->graphs.items;
  submission->graph_count = manifest->graphs.count;
  submission->unreadable = manifest->unreadable.items;
  submission->unreadable_count = manifest->unreadable.count;
  submission->unwritable = manifest->unwritable.items;
  submission->unwritable_count = manifest->unwritable.count;
  return ok;
}

// Learns what a program that was submitted earlier may write. It opens no file, since the names come from elsewhere.
static bool recall(Manifest *manifest, Link *link, uint64_t run, Error *error) {
  draft_number(link_request(link, "submission"), "run", run);
  Message *reply = link_ask(link, error);
  if (!reply) return false;
  Message *submitted = message_parse(message_bytes(reply, "submission"));
  message_destroy(reply);
  Submission submission;
  bool ok = submitted && submission_read(submitted, &submission, error);
  if (ok) {
    for (size_t i = 0; i < submission.file_count; i++)
      keep(manifest, &manifest->files, submission.files[i].name, submission.files[i].bytes);
    for (size_t i = 0; i < submission.graph_count; i++)
      keep(manifest, &manifest->graphs, submission.graphs[i].name, submission.graphs[i].bytes);
    manifest->sealed = true;
    Findings findings = {0};
    survey(manifest, &submission, &findings);
    findings_free(&findings);
  }
  message_destroy(submitted);
  return ok || FAIL(error, STATUS_UNAVAILABLE, "cannot read the run's program as the coordinator sent it");
}

// The first event of a table has its columns, and all but the last say that more follow.
static bool harvest_rows(Manifest *manifest, const char *path, const json_t *event, Error *error) {
  const json_t *columns = json_object_get(event, "columns"), *rows = json_object_get(event, "rows");
  if (columns) {
    row_table_destroy(manifest->table);
    manifest->table = row_table_new(columns, field_number(event, "graphs") > 1);
  }
  if (!manifest->table)
    return FAIL(error, STATUS_UNAVAILABLE, "the coordinator sent rows for %s without columns", path);
  for (size_t i = 0; i < json_array_size(rows); i++) row_table_add(manifest->table, json_array_get(rows, i));
  if (json_object_get(event, "more")) return true;
  bool written = row_table_write(manifest->table, path, error);
  row_table_destroy(manifest->table);
  manifest->table = NULL;
  return written;
}

bool manifest_harvest(Manifest *manifest, Link *link, Presenter *presenter, uint64_t run, const json_t *event,
                      Error *error) {
  if (!manifest->checked && !recall(manifest, link, run, error)) return false;
  const char *path = json_string_value(json_object_get(event, "file"));
  manifest->remarks.size = 0;
  if (path && may_write(manifest, path))
    return json_object_get(event, "rows") ? harvest_rows(manifest, path, event, error)
                                          : present_harvest(presenter, run, event, &manifest->remarks, error);
  return FAIL(error, STATUS_UNAVAILABLE,
              "refusing to write `%s`: the coordinator asks for it, but the program does not", path ? path : "");
}

const char *manifest_remarks(Manifest *manifest) { return buffer_string(&manifest->remarks); }
