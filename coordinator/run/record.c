#include "coordinator/run/record.h"

#include "proto/base/text.h"

#include <inttypes.h>
#include <stdlib.h>

// No run has the id 0, so its place holds the ids of the unfinished ones, as rising varints.
#define UNFINISHED_KEY ((RecordKey){.table = TABLE_RUNS})

static const char *const state_names[] = {"running", "finished", "failed", "stopped"};

json_t *record_json(const RunRecord *record) {
  json_t *json = json_pack(
      "{sI ss ss si ss sf sf sI sI sI sb sb}", "id", (json_int_t)record->id, "name", record->name, "state",
      state_names[record->state], "status", record->status, "message", record->message, "submitted", record->submitted,
      "seconds", record->seconds, "events", (json_int_t)record->events, "graphs", (json_int_t)record->graphs, "derived",
      (json_int_t)record->derived, "collected", record->collected, "rolled_back", record->rolled_back);
  if (record->owner[0]) json_object_set_new(json, "owner", json_string(record->owner));
  if (record->reached_line) json_object_set_new(json, "reached", json_integer((json_int_t)record->reached_line));
  return json;
}

static void put_json(Store *store, const RunRecord *record) {
  json_t *json = record_json(record);
  json_object_update_new(
      json, json_pack("{sI sI sI sI sb sI sI sf sf}", "order", (json_int_t)record->order_version, "journal",
                      (json_int_t)record->journal_version, "after", (json_int_t)record->after, "stopped_in_form",
                      (json_int_t)record->stopped_in_form, "superseded", record->superseded, "max_graphs",
                      (json_int_t)record->max_graphs, "shard_size", (json_int_t)record->shard_size, "deadline",
                      record->deadline, "timeout", record->timeout));
  json_object_update_new(json,
                         json_pack("{sb sb sf sI sI sb}", "restarted", record->restarted, "awaited", record->awaited,
                                   "ended", record->ended, "deaths", (json_int_t)record->deaths, "journal_end",
                                   (json_int_t)record->journal_end, "suspended", record->suspended));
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
                        .awaited = json_is_true(json_object_get(json, "awaited")),
                        .ended = real_of(json, "ended"),
                        .reached_line = number_of(json, "reached"),
                        .deaths = number_of(json, "deaths"),
                        .journal_end = number_of(json, "journal_end"),
                        .suspended = json_is_true(json_object_get(json, "suspended")),
                        .after = number_of(json, "after"),
                        .stopped_in_form = number_of(json, "stopped_in_form"),
                        .superseded = json_is_true(json_object_get(json, "superseded")),
                        .max_graphs = number_of(json, "max_graphs"),
                        .shard_size = number_of(json, "shard_size"),
                        .deadline = real_of(json, "deadline"),
                        .timeout = real_of(json, "timeout")};
  const char *name, *state, *message, *owner = "";
  bool ok =
      json_unpack(json, "{ss ss ss s?s}", "name", &name, "state", &state, "message", &message, "owner", &owner) == 0;
  if (ok) {
    text_copy(record->name, sizeof record->name, name);
    text_copy(record->owner, sizeof record->owner, owner);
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
  if (key.index) return true; // its profile
  listing->ok = parse_record(key.number, value, &record, listing->error);
  if (listing->ok) vector_push(listing->records, record);
  return listing->ok;
}

static bool list_from(Store *store, RunId first, RunRecords *records, Error *error) {
  Listing listing = {records, error, true};
  return store_scan(store, (RecordKey){TABLE_RUNS, .number = first}, list_one, &listing, error) && listing.ok;
}

bool record_list(Store *store, RunRecords *records, Error *error) { return list_from(store, 1, records, error); }

// The first release kept no such list. *listed says whether the store has one.
static bool get_unfinished(Store *store, RunIds *ids, bool *listed, Error *error) {
  Buffer bytes = {0};
  RunRecords all = {0};
  bool ok = store_get(store, UNFINISHED_KEY, &bytes, listed, error) && (*listed || record_list(store, &all, error));
  for (Cursor in = cursor_over(buffer_slice(&bytes)); ok && cursor_left(&in);) vector_push(ids, cursor_varint(&in));
  for (size_t i = 0; ok && i < all.count; i++)
    if (record_is_unfinished(&all.items[i])) vector_push(ids, all.items[i].id);
  free(all.items);
  buffer_free(&bytes);
  return ok;
}

void record_put(Store *store, const RunRecord *record) {
  put_json(store, record);
  RunIds ids = {0};
  bool listed, wanted = record_is_unfinished(record);
  if (!get_unfinished(store, &ids, &listed, &(Error){0})) return; // whoever reads the list meets the same damage
  Buffer bytes = {0};
  size_t i = 0;
  for (; i < ids.count && ids.items[i] < record->id; i++) buffer_varint(&bytes, ids.items[i]);
  bool present = i < ids.count && ids.items[i] == record->id;
  if (wanted) buffer_varint(&bytes, record->id);
  for (i += present; i < ids.count; i++) buffer_varint(&bytes, ids.items[i]);
  if (!listed || present != wanted) store_put(store, UNFINISHED_KEY, buffer_slice(&bytes));
  buffer_free(&bytes);
  free(ids.items);
}

// Overwrites *latest with at least so many, if there are. Ids have gaps, as after `deleteall`.
static bool list_latest(Store *store, uint64_t count, RunRecords *latest, Error *error) {
  RunId last = store_last_run(store);
  for (uint64_t reach = count; count; reach *= 2) {
    latest->count = 0;
    if (!list_from(store, reach < last ? last - reach + 1 : 1, latest, error)) return false;
    if (latest->count >= count || reach >= last) break;
  }
  return true;
}

bool record_list_recent(Store *store, uint64_t count, RunRecords *records, Error *error) {
  RunIds ids = {0};
  RunRecords latest = {0};
  bool ok = get_unfinished(store, &ids, &(bool){0}, error) && list_latest(store, count, &latest, error);
  size_t first = latest.count > count ? latest.count - count : 0;
  for (size_t i = 0; ok && i < ids.count && (!latest.count || ids.items[i] < latest.items[first].id); i++) {
    RunRecord record;
    if ((ok = record_get(store, ids.items[i], &record, error))) vector_push(records, record);
  }
  for (size_t i = first; ok && i < latest.count; i++) vector_push(records, latest.items[i]);
  free(latest.items);
  free(ids.items);
  return ok;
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
