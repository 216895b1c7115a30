#include "coordinator/run/record.h"

#include "proto/base/text.h"

#include <inttypes.h>

static const char *const state_names[] = {"running", "finished", "failed", "stopped"};

json_t *record_json(const RunRecord *record) {
  return json_pack("{sI ss ss si ss sf sf sI sI sI sb sb}", "id", (json_int_t)record->id, "name", record->name, "state",
                   state_names[record->state], "status", record->status, "message", record->message, "submitted",
                   record->submitted, "seconds", record->seconds, "events", (json_int_t)record->events, "graphs",
                   (json_int_t)record->graphs, "derived", (json_int_t)record->derived, "collected", record->collected,
                   "rolled_back", record->rolled_back);
}

void record_put(Store *store, const RunRecord *record) {
  json_t *json = record_json(record);
  json_object_update_new(
      json, json_pack("{sb sI sI sI sI sb sI sI sf sf}", "restarted", record->restarted, "order",
                      (json_int_t)record->order_version, "journal", (json_int_t)record->journal_version, "after",
                      (json_int_t)record->after, "stopped_in_form", (json_int_t)record->stopped_in_form, "superseded",
                      record->superseded, "max_graphs", (json_int_t)record->max_graphs, "shard_size",
                      (json_int_t)record->shard_size, "deadline", record->deadline, "timeout", record->timeout));
  Buffer text = {0};
  json_text(&text, json);
  store_put(store, (RecordKey){TABLE_RUNS, .number = record->id}, buffer_slice(&text));
  buffer_free(&text);
  json_decref(json);
}

static uint64_t number_of(const json_t *json, const char *key) {
  return (uint64_t)json_integer_value(json_object_get(json, key));
}

static double real_of(const json_t *json, const char *key) { return json_number_value(json_object_get(json, key)); }

static bool parse_record(RunId id, Slice text, RunRecord *record, Error *error) {
  json_t *json = json_loadb((const char *)text.data, text.size, 0, NULL);
  *record = (RunRecord){.id = id,
                        .status = (Status)number_of(json, "status"),
                        .submitted = real_of(json, "submitted"),
                        .seconds = real_of(json, "seconds"),
                        .events = number_of(json, "events"),
                        .graphs = number_of(json, "graphs"),
                        .derived = number_of(json, "derived"),
                        .collected = json_is_true(json_object_get(json, "collected")),
                        .rolled_back = json_is_true(json_object_get(json, "rolled_back")),
                        .order_version = number_of(json, "order"),
                        .journal_version = number_of(json, "journal"),
                        .restarted = json_is_true(json_object_get(json, "restarted")),
                        .after = number_of(json, "after"),
                        .stopped_in_form = number_of(json, "stopped_in_form"),
                        .superseded = json_is_true(json_object_get(json, "superseded")),
                        .max_graphs = number_of(json, "max_graphs"),
                        .shard_size = number_of(json, "shard_size"),
                        .deadline = real_of(json, "deadline"),
                        .timeout = real_of(json, "timeout")};
  const char *name, *state, *message;
  bool ok = json_unpack(json, "{ss ss ss}", "name", &name, "state", &state, "message", &message) == 0;
  if (ok) {
    text_copy(record->name, sizeof record->name, name);
    text_copy(record->message, sizeof record->message, message);
    while (record->state < RUN_STOPPED && strcmp(state_names[record->state], state) != 0) record->state++;
    ok = strcmp(state_names[record->state], state) == 0 && record->after < id;
  }
  json_decref(json);
  return ok || FAIL(error, STATUS_UNAVAILABLE, "the record of run %" PRIu64 " is damaged", id);
}

static bool get_for_run(Store *store, Table table, RunId id, Buffer *value, Error *error) {
  bool found = false;
  if (id && !store_get(store, (RecordKey){table, .number = id}, value, &found, error)) return false;
  return found || FAIL(error, STATUS_INVALID, "there is no run %" PRIu64 "; `pergola status` lists the runs", id);
}

bool record_get(Store *store, RunId id, RunRecord *record, Error *error) {
  Buffer text = {0};
  bool ok = get_for_run(store, TABLE_RUNS, id, &text, error) && parse_record(id, buffer_slice(&text), record, error);
  buffer_free(&text);
  return ok;
}

typedef struct {
  RunRecords *records;
  Error *error;
  bool ok;
} Listing;

static bool list_one(void *context, RecordKey key, Slice value) {
  Listing *listing = context;
  RunRecord record;
  listing->ok = parse_record(key.number, value, &record, listing->error);
  if (listing->ok) vector_push(listing->records, record);
  return listing->ok;
}

bool record_list(Store *store, RunRecords *records, Error *error) {
  Listing listing = {records, error, true};
  return store_scan(store, (RecordKey){.table = TABLE_RUNS}, list_one, &listing, error) && listing.ok;
}

Message *submission_get(Store *store, RunId id, Submission *submission, Error *error) {
  Buffer bytes = {0};
  Message *message = NULL;
  if (get_for_run(store, TABLE_SUBMISSIONS, id, &bytes, error)) {
    message = message_parse(buffer_slice(&bytes));
    if (!message || !submission_read(message, submission, error)) {
      error_set(error, STATUS_UNAVAILABLE, (Position){0}, "the submission of run %" PRIu64 " is damaged", id);
      message_destroy(message);
      message = NULL;
    }
  }
  buffer_free(&bytes);
  return message;
}
