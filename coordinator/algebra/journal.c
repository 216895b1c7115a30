// The journal and the events of a run.
//
//     entry = status derived graphs duplicates (record | sized(file) line column sized(message))
#include "coordinator/algebra/state.h"

#include "proto/rule/codec.h"

#include <inttypes.h>
#include <stdlib.h>

static bool damaged(const Context *context, Error *error) {
  return FAIL(error, STATUS_UNAVAILABLE, "the journal of run %" PRIu64 " is damaged", context->setup.run);
}

static bool replay_entry(Context *context, Buffer *record, Error *error) {
  Progress *progress = context->setup.progress;
  Cursor in = cursor_over(buffer_slice(&context->entry));
  Status status = (Status)cursor_below(&in, STATUS_INVALID + 1);
  progress->derived += cursor_varint(&in);
  progress->graphs += cursor_varint(&in);
  progress->duplicates += cursor_varint(&in);
  if (in.failed) return damaged(context, error);
  if (status == STATUS_OK) {
    buffer_append(record, in.at, cursor_left(&in));
    return true;
  }
  Position position = {.file = cursor_string(&in, &context->arena)};
  position.line = cursor_below(&in, UINT32_MAX);
  position.column = cursor_below(&in, UINT32_MAX);
  const char *message = cursor_string(&in, &context->arena);
  return cursor_finished(&in) ? FAIL_AT(error, status, position, "%s", message) : damaged(context, error);
}

static void write_entry(Context *context, RecordKey key, const Progress *before, Slice record, const Error *failure) {
  const Progress *progress = context->setup.progress;
  Buffer *entry = &context->entry;
  entry->size = 0;
  buffer_varint(entry, failure ? failure->status : STATUS_OK);
  buffer_varint(entry, progress->derived - before->derived);
  buffer_varint(entry, progress->graphs - before->graphs);
  buffer_varint(entry, progress->duplicates - before->duplicates);
  if (failure) {
    buffer_sized(entry, slice_of_string(failure->file));
    buffer_varint(entry, failure->line);
    buffer_varint(entry, failure->column);
    buffer_sized(entry, slice_of_string(failure->message));
  } else {
    buffer_append(entry, record.data, record.size);
  }
  store_put(context->setup.store, key, buffer_slice(entry));
}

static bool stopped_here(Error *error) { return FAIL(error, STATUS_STOPPED, "the cell was stopped here"); }

// A form that was stopped left no names behind. Its journal cannot say so: it may be complete, or never needed.
bool context_begin_form(Context *context, Error *error) {
  if (++context->setup.progress->forms == context->setup.stop_in_form) return stopped_here(error);
  return pace_tick(context_pace(context), error);
}

bool context_journalled(Context *context, JournalWork work, void *user, Buffer *record, Error *error) {
  RecordKey key = {TABLE_JOURNAL, .number = context->setup.run, .index = context->journalled++};
  record->size = 0;
  if (!pace_tick(context_pace(context), error)) return false;
  if (context->replaying && !store_get(context->setup.store, key, &context->entry, &context->replaying, error))
    return false;
  if (context->replaying) return replay_entry(context, record, error);
  if (context->setup.replay_only) return stopped_here(error);

  Progress before = *context->setup.progress;
  bool ok = work(context, user, record, error);
  if (ok || error->status == STATUS_FAILED || error->status == STATUS_INVALID)
    write_entry(context, key, &before, buffer_slice(record), ok ? NULL : error);
  return ok;
}

typedef struct {
  ElementWork work;
  void *user;
} ElementJob;

static bool record_element(Context *context, void *user, Buffer *record, Error *error) {
  const ElementJob *job = user;
  // A loop that stores no graph still makes the journal grow.
  if (!store_check_room(context->setup.store, 0, error)) return false;
  Element *element = element_new();
  uint64_t remark = 0;
  bool ok = job->work(context, job->user, element, &remark, error);
  buffer_varint(record, remark);
  element_encode(record, element);
  element_release(element);
  return ok;
}

bool context_element(Context *context, ElementWork work, void *user, Element **result, uint64_t *remark, Error *error) {
  Buffer record = {0};
  *result = NULL;
  if (context_journalled(context, record_element, &(ElementJob){work, user}, &record, error)) {
    Cursor in = cursor_over(buffer_slice(&record));
    uint64_t number = cursor_varint(&in);
    if (remark) *remark = number;
    if (!(*result = element_decode(&in))) damaged(context, error);
  }
  buffer_free(&record);
  return *result != NULL;
}

// Whether what the program reports now was stored by an earlier attempt.
static bool is_repeat(const Context *context) {
  return context->setup.replay_only || context->setup.progress->events < context->setup.stored_events;
}

void context_emit(Context *context, json_t *event) {
  if (!is_repeat(context)) {
    Buffer text = {0};
    json_text(&text, event);
    RecordKey key = {TABLE_EVENTS, .number = context->setup.run, .index = context->setup.progress->events};
    store_put(context->setup.store, key, buffer_slice(&text));
    buffer_free(&text);
  }
  context->setup.progress->events++;
  json_decref(event);
}

static void store_grape(Context *context, uint64_t index, const Grape *grape) {
  Buffer bytes = {0};
  grape_encode(&bytes, grape);
  store_put(context->setup.store, (RecordKey){TABLE_GRAPES, .number = context->setup.run, .index = index},
            buffer_slice(&bytes));
  buffer_free(&bytes);
}

uint64_t context_keep(Context *context, const Grape *grape) {
  context->kept++;
  if (!is_repeat(context)) store_grape(context, context->kept, grape);
  return context->kept;
}

void context_pin(Context *context, const Grape *grape) { store_grape(context, FIRST_PIN + context->journalled, grape); }

CallId context_keep_call(Context *context, Call call) {
  Buffer bytes = {0};
  call_encode(&bytes, call);
  CallId id = call_id(buffer_slice(&bytes));
  if (!(*id_map_insert(&context->stored_calls, id))++ && !context->setup.replay_only)
    store_put(context->setup.store, (RecordKey){TABLE_CALLS, .number = id}, buffer_slice(&bytes));
  buffer_free(&bytes);
  return id;
}
