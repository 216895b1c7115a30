#include "coordinator/lang/sent_files.h"

static bool find_sent(const NamedBytes *sent, size_t count, const char *path, Buffer *bytes, Error *error) {
  for (size_t i = 0; i < count; i++) {
    if (strcmp(sent[i].name, path) != 0) continue;
    buffer_append(bytes, sent[i].bytes.data, sent[i].bytes.size);
    return true;
  }
  return FAIL(error, STATUS_INVALID, "%s did not come with the program; `pergola check` says why it cannot be read",
              path);
}

static bool load_sent(void *context, const char *path, Buffer *bytes, Error *error) {
  const Submission *submission = context;
  return find_sent(submission->files, submission->file_count, path, bytes, error);
}

static bool plant_sent(void *context, const char *path, Buffer *block, Error *error) {
  const Submission *submission = context;
  return find_sent(submission->graphs, submission->graph_count, path, block, error);
}

// Whether a file can be written is the client's to say.
static bool allow_harvest(void *context, const char *path, Error *error) {
  (void)context, (void)path, (void)error;
  return true;
}

ProgramFiles sent_files(const Submission *submission) {
  return (ProgramFiles){load_sent, plant_sent, allow_harvest, (void *)submission};
}
