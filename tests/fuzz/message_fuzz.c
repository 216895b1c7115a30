// Messages. Each is read as every kind, and one that reads as a shard is given to an engine.
#include "proto/rule/codec.h"
#include "proto/wire/submission.h"
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/work.h"

static void try_accessors(Message *message) {
  static const char *const keys[] = {"id", "run", "events", "runs", "tags", "tag", "timeout", "scan", "blocks"};
  Buffer text = {0};
  for (size_t i = 0; i < COUNT_OF(keys); i++) {
    const char *key = keys[i], *string = message_string(message, key);
    ensure(!string || message_has(message, key));
    message_number(message, key);
    message_real(message, key);
    message_flag(message, key);
    for (size_t j = 0; j <= message_length(message, key); j++) message_bytes_at(message, key, j);
    json_t *json = message_json(message, key);
    if (json) json_text(&text, json);
    json_decref(json);
  }
  buffer_free(&text);
  Error error;
  if (!message_sound(message, &error)) ensure_error(&error, STATUS_INVALID);
}

// What was read must give a message that reads too.
static void try_submission(Message *message) {
  Submission submission;
  RunLimits limits;
  Error error;
  if (!submission_read(message, &submission, &error) || !limits_read(message, &limits, &error)) {
    ensure_error(&error, STATUS_INVALID);
    return;
  }
  Draft draft = {0};
  draft_start(&draft, "submit");
  submission_write(&draft, &submission);
  Message *copy = message_parse(buffer_slice(&draft.bytes));
  Submission again;
  ensure(copy && submission_read(copy, &again, &error));
  ensure(slice_equal(again.program.bytes, submission.program.bytes) && again.file_count == submission.file_count);
  message_destroy(copy);
  buffer_free(&draft.bytes);
}

static void try_answer(Message *message) {
  Answer answer;
  Error error;
  if (answer_read(message, &answer, &error))
    ensure_answer(&answer);
  else
    ensure_error(&error, STATUS_INVALID);
}

static void try_stage(Slice bytes) {
  Arena arena = {0};
  Buffer first = {0}, second = {0};
  Stage stage;
  if (stage_decode(bytes, &arena, &stage)) {
    stage_encode(&first, &stage);
    ensure(stage_decode(buffer_slice(&first), &arena, &stage));
    stage_encode(&second, &stage);
    ensure(slice_equal(buffer_slice(&first), buffer_slice(&second)));
  }
  buffer_free(&first);
  buffer_free(&second);
  arena_free(&arena);
}

static void try_shard(Message *message) {
  Shard shard;
  Error error;
  if (!shard_read(message, &shard, &error)) {
    ensure_error(&error, STATUS_INVALID);
    return;
  }
  try_stage(shard.stage);
  if (shard.stage.size) work_on(shard);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  // A message remembers a key of the wrong type, so each reader gets its own.
  void (*const readers[])(Message *) = {try_accessors, try_submission, try_answer, try_shard};
  for (size_t i = 0; i < COUNT_OF(readers); i++) {
    Message *message = message_parse((Slice){data, size});
    if (!message) break;
    readers[i](message);
    message_destroy(message);
  }
  return 0;
}
