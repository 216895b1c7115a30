#include "proto/wire/submission.h"

static void named_write(Draft *draft, const char *names, const char *contents, const NamedBytes *list, size_t count) {
  draft_array(draft, names, count);
  for (size_t i = 0; i < count; i++) draft_string(draft, NULL, list[i].name);
  draft_array(draft, contents, count);
  for (size_t i = 0; i < count; i++) draft_bytes(draft, NULL, list[i].bytes);
}

static const NamedBytes *named_read(Message *message, const char *names, const char *contents, size_t *count) {
  *count = message_length(message, names);
  NamedBytes *list = arena_new(message_arena(message), *count, sizeof *list);
  for (size_t i = 0; i < *count; i++)
    list[i] = (NamedBytes){message_string_at(message, names, i), message_bytes_at(message, contents, i)};
  return list;
}

void submission_write(Draft *draft, const Submission *submission) {
  draft_string(draft, "name", submission->program.name);
  draft_bytes(draft, "program", submission->program.bytes);
  named_write(draft, "file_names", "files", submission->files, submission->file_count);
  named_write(draft, "graph_names", "graphs", submission->graphs, submission->graph_count);
  named_write(draft, "unreadable_names", "unreadable", submission->unreadable, submission->unreadable_count);
  named_write(draft, "unwritable_names", "unwritable", submission->unwritable, submission->unwritable_count);
  draft_array(draft, "defines", submission->define_count);
  for (size_t i = 0; i < submission->define_count; i++) draft_string(draft, NULL, submission->defines[i]);
  draft_flag(draft, "keep_going", submission->keep_going);
  draft_flag(draft, "plain", submission->plain);
  draft_number(draft, "hold", submission->hold);
  draft_flag(draft, "all_rows", submission->all_rows);
  draft_flag(draft, "notebook", submission->notebook);
  draft_number(draft, "after", submission->after);
}

bool submission_read(Message *message, Submission *submission, Error *error) {
  const char *name = message_string(message, "name");
  *submission = (Submission){.program = {name ? name : "program", message_bytes(message, "program")},
                             .define_count = message_length(message, "defines"),
                             .keep_going = message_flag(message, "keep_going"),
                             .plain = message_flag(message, "plain"),
                             .hold = message_number(message, "hold"),
                             .all_rows = message_flag(message, "all_rows"),
                             .notebook = message_flag(message, "notebook"),
                             .after = message_number(message, "after")};
  submission->files = named_read(message, "file_names", "files", &submission->file_count);
  submission->graphs = named_read(message, "graph_names", "graphs", &submission->graph_count);
  submission->unreadable = named_read(message, "unreadable_names", "unreadable", &submission->unreadable_count);
  submission->unwritable = named_read(message, "unwritable_names", "unwritable", &submission->unwritable_count);
  const char **defines = arena_new(message_arena(message), submission->define_count, sizeof *defines);
  for (size_t i = 0; i < submission->define_count; i++) defines[i] = message_string_at(message, "defines", i);
  submission->defines = defines;
  if (!message_has(message, "program")) return FAIL(error, STATUS_INVALID, "the submission has no \"program\"");
  return message_sound(message, error);
}

void limits_write(Draft *draft, const RunLimits *limits) {
  draft_number(draft, "max_graphs", limits->max_graphs);
  draft_real(draft, "timeout", limits->timeout);
  draft_number(draft, "shard_size", limits->shard_size);
  draft_flag(draft, "awaited", limits->awaited);
}

bool limits_read(Message *message, RunLimits *limits, Error *error) {
  *limits = (RunLimits){message_number(message, "max_graphs"), message_real(message, "timeout"),
                        message_number(message, "shard_size"), message_flag(message, "awaited")};
  if (limits->timeout < 0) return FAIL(error, STATUS_INVALID, "the timeout is negative");
  return message_sound(message, error);
}
