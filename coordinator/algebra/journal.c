// entry = status derived graphs duplicates (record | sized(file) line column sized(message))
#include "coordinator/algebra/journal.h"

#include "proto/rule/codec.h"

#include <inttypes.h>
#include <stdlib.h>

void journal_free(Journal *journal) {
  buffer_free(&journal->entry);
  id_map_free(&journal->calls);
}

bool journal_damaged(const Journal *journal, Error *error) {
  return FAIL(error, STATUS_UNAVAILABLE, "the journal of run %" PRIu64 " is damaged", journal->run);
}

static bool replay_entry(Journal *journal, Buffer *record, Error *error) {
  Progress *progress = journal->progress;
  Cursor in = cursor_over(buffer_slice(&journal->entry));
  Status status = (Status)cursor_below(&in, STATUS_INVALID + 1);
  progress->derived += cursor_varint(&in);
  progress->graphs += cursor_varint(&in);
  progress->duplicates += cursor_varint(&in);
  if (in.failed) return journal_damaged(journal, error);
  if (status == STATUS_OK) {
    buffer_append(record, in.at, cursor_left(&in));
    return true;
  }
  Arena arena = {0};
  Position position = {.file = cursor_string(&in, &arena)};
  position.line = cursor_below(&in, UINT32_MAX);
  position.column = cursor_below(&in, UINT32_MAX);
  const char *message = cursor_string(&in, &arena);
  if (cursor_finished(&in))
    error_set(error, status, position, "%s", message);
  else
    journal_damaged(journal, error);
  arena_free(&arena);
  return false;
}

static void write_entry(Journal *journal, RecordKey key, const Progress *before, Slice record, const Error *failure) {
  const Progress *progress = journal->progress;
  Buffer *entry = &journal->entry;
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
  store_put(journal->store, key, buffer_slice(entry));
}

static bool stopped_here(Error *error) { return FAIL(error, STATUS_STOPPED, "the cell was stopped here"); }

// A form that was stopped left no names behind. Its journal cannot say so: it may be complete, or never needed.
bool journal_begin_form(Journal *journal, Error *error) {
  if (++journal->progress->forms == journal->stop_in_form) return stopped_here(error);
  return pace_tick(journal->pace, error);
}

bool journal_record(Journal *journal, RecordWork work, void *user, Buffer *record, Error *error) {
  RecordKey key = {TABLE_JOURNAL, .number = journal->run, .index = journal->entries++};
  record->size = 0;
  if (!pace_tick(journal->pace, error)) return false;
  bool found = false;
  if (!journal->caught_up && !store_get(journal->store, key, &journal->entry, &found, error)) return false;
  if (found) return replay_entry(journal, record, error);
  journal->caught_up = true;
  if (journal->replay_only) return stopped_here(error);

  Progress before = *journal->progress;
  bool ok = work(user, record, error);
  if (ok || error->status == STATUS_FAILED || error->status == STATUS_INVALID)
    write_entry(journal, key, &before, buffer_slice(record), ok ? NULL : error);
  return ok;
}

typedef struct {
  Store *store;
  ElementWork work;
  void *user;
} ElementJob;

static bool record_element(void *user, Buffer *record, Error *error) {
  const ElementJob *job = user;
  // A loop that stores no graph still makes the journal grow.
  if (!store_check_room(job->store, 0, error)) return false;
  Element *element = element_new();
  bool ok = job->work(job->user, element, error);
  element_encode(record, element);
  element_release(element);
  return ok;
}

bool journal_element(Journal *journal, ElementWork work, void *user, Element **result, Error *error) {
  Buffer record = {0};
  *result = NULL;
  if (journal_record(journal, record_element, &(ElementJob){journal->store, work, user}, &record, error)) {
    Cursor in = cursor_over(buffer_slice(&record));
    if (!(*result = element_decode(&in))) journal_damaged(journal, error);
  }
  buffer_free(&record);
  return *result != NULL;
}

// Whether what the program reports now was stored by an earlier attempt.
static bool is_repeat(const Journal *journal) {
  return journal->replay_only || journal->progress->events < journal->stored_events;
}

void journal_emit(Journal *journal, json_t *event) {
  if (!is_repeat(journal)) {
    Buffer text = {0};
    json_text(&text, event);
    RecordKey key = {TABLE_EVENTS, .number = journal->run, .index = journal->progress->events};
    store_put(journal->store, key, buffer_slice(&text));
    buffer_free(&text);
  }
  journal->progress->events++;
  json_decref(event);
}

static void store_grape(Journal *journal, uint64_t index, const Grape *grape) {
  Buffer bytes = {0};
  grape_encode(&bytes, grape);
  store_put(journal->store, (RecordKey){TABLE_GRAPES, .number = journal->run, .index = index}, buffer_slice(&bytes));
  buffer_free(&bytes);
}

uint64_t journal_keep_grape(Journal *journal, const Grape *grape) {
  journal->grapes++;
  if (!is_repeat(journal)) store_grape(journal, journal->grapes, grape);
  return journal->grapes;
}

void journal_pin(Journal *journal, const Grape *grape) { store_grape(journal, FIRST_PIN + journal->entries, grape); }

CallId journal_keep_call(Journal *journal, Call call) {
  Buffer bytes = {0};
  call_encode(&bytes, call);
  CallId id = call_id(buffer_slice(&bytes));
  if (!(*id_map_insert(&journal->calls, id))++ && !journal->replay_only)
    store_put(journal->store, (RecordKey){TABLE_CALLS, .number = id}, buffer_slice(&bytes));
  buffer_free(&bytes);
  return id;
}
