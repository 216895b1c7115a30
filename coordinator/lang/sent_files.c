#include "coordinator/lang/sent_files.h"

#include "proto/base/text.h"

static const Slice *find_sent(const NamedBytes *sent, size_t count, const char *path) {
  for (size_t i = 0; i < count; i++)
    if (strcmp(sent[i].name, path) == 0) return &sent[i].bytes;
  return NULL;
}

// Whether a file can be read or written is the client's to say.
static bool is_allowed(const NamedBytes *refusals, size_t count, const char *path, Error *error) {
  const Slice *reason = find_sent(refusals, count, path);
  if (!reason) return true;
  if (!reason->size || !text_valid(*reason)) return FAIL(error, STATUS_INVALID, "the client cannot use %s", path);
  return FAIL(error, STATUS_INVALID, "%.*s", (int)reason->size, (const char *)reason->data);
}

static bool read_sent(const Submission *submission, const Slice *sent, const char *path, Buffer *bytes, Error *error) {
  if (!sent)
    return is_allowed(submission->unreadable, submission->unreadable_count, path, error) &&
           FAIL(error, STATUS_INVALID, "%s did not come with the program", path);
  buffer_append(bytes, sent->data, sent->size);
  return true;
}

static bool load_sent(void *context, const char *path, Buffer *bytes, Error *error) {
  const Submission *submission = context;
  return read_sent(submission, find_sent(submission->files, submission->file_count, path), path, bytes, error);
}

// A file of many graphs comes as several blocks under one name.
static bool plant_sent(void *context, const char *request, Buffer *blocks, Error *error) {
  const Submission *submission = context;
  size_t before = blocks->size;
  for (size_t i = 0; i < submission->graph_count; i++)
    if (strcmp(submission->graphs[i].name, request) == 0) buffer_sized(blocks, submission->graphs[i].bytes);
  return blocks->size > before || read_sent(submission, NULL, request, blocks, error);
}

static bool harvest_allowed(void *context, const char *path, Error *error) {
  const Submission *submission = context;
  return is_allowed(submission->unwritable, submission->unwritable_count, path, error);
}

ProgramFiles sent_files(const Submission *submission) {
  return (ProgramFiles){load_sent, plant_sent, harvest_allowed, (void *)submission};
}
