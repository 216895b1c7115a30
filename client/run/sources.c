#include "client/run/sources.h"

#include "client/files/graph_file.h"
#include "proto/base/limits.h"
#include "proto/base/system.h"
#include "proto/graph/block.h"

#include <stdlib.h>

typedef VECTOR(NamedBytes) Gathered;

struct Sources {
  Survey *survey;
  bool checked;
  VECTOR(char *) outputs; // of every check so far: a cell may call a step that an earlier one declared

  // Of the last check.
  Arena arena;
  Gathered files, graphs;
  bool troubled;
  Buffer *notes;
  bool sealed; // only what is gathered already may be read
};

Sources *sources_new(void) {
  Sources *sources = memory_new(1, sizeof *sources);
  sources->survey = survey_new();
  return sources;
}

void sources_destroy(Sources *sources) {
  survey_destroy(sources->survey);
  for (size_t i = 0; i < sources->outputs.count; i++) free(sources->outputs.items[i]);
  free(sources->outputs.items);
  free(sources->files.items);
  free(sources->graphs.items);
  arena_free(&sources->arena);
  free(sources);
}

const Survey *sources_survey(const Sources *sources) { return sources->survey; }

bool sources_troubled(const Sources *sources) { return sources->troubled; }

typedef bool Reader(Sources *sources, const char *path, Buffer *out, Error *error);

static bool read_program(Sources *sources, const char *path, Buffer *out, Error *error) {
  (void)sources;
  return file_read(path, LIMIT_PROGRAM_BYTES, out, error);
}

static bool read_graph(Sources *sources, const char *path, Buffer *out, Error *error) {
  Kinds *kinds = kinds_new();
  Graph graph = {0};
  bool ok = graph_file_read(path, kinds, &graph, sources->notes, error);
  if (ok) block_of_graph(out, &graph, kinds);
  graph_free(&graph);
  kinds_destroy(kinds);
  return ok;
}

static void keep(Sources *sources, Gathered *gathered, const char *path, Slice bytes) {
  vector_push(gathered, (NamedBytes){arena_string(&sources->arena, path), slice_copy(&sources->arena, bytes)});
}

// Reads each file once, however often the program names it.
static bool gather(Sources *sources, Gathered *gathered, Reader *read, const char *path, Buffer *out, Error *error) {
  for (size_t i = 0; i < gathered->count; i++) {
    if (strcmp(gathered->items[i].name, path) != 0) continue;
    buffer_append(out, gathered->items[i].bytes.data, gathered->items[i].bytes.size);
    return true;
  }
  if (sources->sealed) return FAIL(error, STATUS_INVALID, "%s was not submitted with the program", path);
  Buffer bytes = {0};
  bool ok = read(sources, path, &bytes, error);
  if (ok) {
    keep(sources, gathered, path, buffer_slice(&bytes));
    buffer_append(out, bytes.data, bytes.size);
  }
  sources->troubled |= !ok;
  buffer_free(&bytes);
  return ok;
}

static bool on_load(void *context, const char *path, Buffer *bytes, Error *error) {
  Sources *sources = context;
  return gather(sources, &sources->files, read_program, path, bytes, error);
}

static bool on_plant(void *context, const char *path, Buffer *block, Error *error) {
  Sources *sources = context;
  return gather(sources, &sources->graphs, read_graph, path, block, error);
}

static bool may_write(const Sources *sources, const char *path) {
  for (size_t i = 0; i < sources->outputs.count; i++)
    if (strcmp(sources->outputs.items[i], path) == 0) return true;
  return false;
}

static bool on_harvest(void *context, const char *path, Error *error) {
  Sources *sources = context;
  bool ok = graph_file_writable(path, error);
  if (ok && !may_write(sources, path)) vector_push(&sources->outputs, memory_string(path));
  sources->troubled |= !ok;
  return ok;
}

static bool survey(Sources *sources, const Submission *submission, Findings *findings) {
  sources->checked = true;
  return survey_check(sources->survey, submission, (ProgramFiles){on_load, on_plant, on_harvest, sources}, findings);
}

bool sources_check(Sources *sources, Submission *submission, Findings *findings, Buffer *notes) {
  arena_free(&sources->arena);
  sources->files.count = sources->graphs.count = 0;
  sources->troubled = sources->sealed = false;
  sources->notes = notes;
  bool ok = survey(sources, submission, findings);
  sources->notes = NULL;
  submission->files = sources->files.items;
  submission->file_count = sources->files.count;
  submission->graphs = sources->graphs.items;
  submission->graph_count = sources->graphs.count;
  return ok;
}

// Learns what a program that was submitted earlier may write. It opens no file, since the names come from elsewhere.
static bool recall(Sources *sources, Link *link, uint64_t run, Error *error) {
  draft_number(link_request(link, "submission"), "run", run);
  Message *reply = link_ask(link, error);
  if (!reply) return false;
  Message *submitted = message_parse(message_bytes(reply, "submission"));
  message_destroy(reply);
  Submission submission;
  bool ok = submitted && submission_read(submitted, &submission, error);
  if (ok) {
    for (size_t i = 0; i < submission.file_count; i++)
      keep(sources, &sources->files, submission.files[i].name, submission.files[i].bytes);
    for (size_t i = 0; i < submission.graph_count; i++)
      keep(sources, &sources->graphs, submission.graphs[i].name, submission.graphs[i].bytes);
    sources->sealed = true;
    Findings findings = {0};
    survey(sources, &submission, &findings);
    findings_free(&findings);
  }
  message_destroy(submitted);
  return ok || FAIL(error, STATUS_UNAVAILABLE, "cannot read the run's program as the coordinator sent it");
}

bool sources_harvest(Sources *sources, Link *link, Presenter *presenter, uint64_t run, const json_t *event,
                     Error *error) {
  if (!sources->checked && !recall(sources, link, run, error)) return false;
  const char *path = json_string_value(json_object_get(event, "file"));
  if (path && may_write(sources, path)) return present_harvest(presenter, event, error);
  return FAIL(error, STATUS_UNAVAILABLE,
              "refusing to write `%s`: the coordinator asks for it, but the program does not", path ? path : "");
}
