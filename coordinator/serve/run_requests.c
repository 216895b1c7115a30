// Submitting, following and managing runs.
#include "coordinator/serve/request.h"

#include "coordinator/run/notebooks.h"
#include "coordinator/run/profile.h"
#include "proto/base/system.h"
#include "proto/base/text.h"

#include <inttypes.h>
#include <stdlib.h>
#include <time.h>

enum { MAX_TOKEN_BYTES = 100, POLL_BYTES = 1 << 20, LATEST_RUNS = 20 };
#define POLL_SECONDS 0.2

static void reply_json(Request *request, const char *key, json_t *json) {
  draft_json(&request->reply, key, json);
  json_decref(json);
}

static json_t *progress_json(const Runs *runs, const Run *run) {
  const Progress *progress = &run->progress;
  char name[sizeof progress->step_name];
  text_copy(name, sizeof name, progress->step_name);
  return json_pack("{sI ss sI sI sI sI sI sf sI sI sI}", "step", (json_int_t)progress->steps, "name", name, "line",
                   (json_int_t)progress->step_line, "members", (json_int_t)run->share.members, "done",
                   (json_int_t)run->share.done, "graphs", (json_int_t)progress->graphs, "duplicates",
                   (json_int_t)progress->duplicates, "rate", run->meter.rate, "store_bytes",
                   (json_int_t)store_bytes(runs->store), "memory", (json_int_t)run->memory.bytes, "workers",
                   (json_int_t)scheduler_pool(runs->scheduler)->threads);
}

// The store says that it runs, but no process is running it.
static bool is_interrupted(const Desk *desk, const RunRecord *record) {
  return record->state == RUN_RUNNING && !runs_find(desk->runs, record->id) &&
         (desk->runs->writable || !store_has_writer(desk->directory));
}

static json_t *run_json(const Desk *desk, const RunRecord *record) {
  json_t *json = record_json(record);
  const Run *live = runs_find(desk->runs, record->id);
  if (live && record->state == RUN_RUNNING) json_object_set_new(json, "progress", progress_json(desk->runs, live));
  if (is_interrupted(desk, record))
    json_object_update_new(json, json_pack("{ss si ss}", "state", "interrupted", "status", STATUS_STOPPED, "message",
                                           "the process that ran it ended before it did"));
  return json;
}

// *run is 0 if the token is new.
static bool run_of_token(Request *request, RecordKey token, RunId *run, Error *error) {
  Buffer value = {0};
  bool found = false, ok = !token.name || store_get(request->store, token, &value, &found, error);
  Cursor in = cursor_over(buffer_slice(&value));
  *run = found ? cursor_varint(&in) : 0;
  buffer_free(&value);
  return ok;
}

static bool check_program(Request *request, const Session *session, const Submission *submission, Error *error) {
  Buffer report = {0};
  bool ok = session_check(session, submission, &report, error);
  if (!ok) request->report = arena_string(message_arena(request->message), buffer_string(&report));
  buffer_free(&report);
  return ok;
}

static bool start_run(Request *request, RecordKey token, RunId *run, Error *error) {
  Runs *runs = request->desk->runs;
  Submission submission;
  RunLimits limits;
  Session *session;
  if (!submission_read(request->message, &submission, error) || !limits_read(request->message, &limits, error) ||
      !notebook_take(runs, submission.after, request->task, &session, error))
    return false;
  // Taking up a notebook may have waited, and the same submission may have come again meanwhile.
  bool ok = run_of_token(request, token, run, error) && (*run || check_program(request, session, &submission, error));
  if (!ok || *run) {
    notebook_put(runs, submission.after, session);
    return ok;
  }
  *run = runs_submit(runs, request->message, &submission, &limits, request->sender, session);
  uint8_t bytes[VARINT_MAX_BYTES];
  if (token.name) store_put(request->store, token, (Slice){bytes, (size_t)(varint_write(bytes, *run) - bytes)});
  return true;
}

bool serve_submit(Request *request, Error *error) {
  RecordKey token = {TABLE_TOKENS, .name = message_string(request->message, "token")};
  if (token.name && (!token.name[0] || strlen(token.name) > MAX_TOKEN_BYTES))
    return FAIL(error, STATUS_INVALID, "a token has 1 to %d bytes", MAX_TOKEN_BYTES);
  RunId run;
  if (!run_of_token(request, token, &run, error) || (!run && !start_run(request, token, &run, error)) ||
      !runs_await_store(request->desk->runs, request->task, error))
    return false;
  draft_number(&request->reply, "run", run);
  return true;
}

typedef struct {
  RunId run;
  uint64_t end; // of the events that may be told
  size_t bytes;
  json_t *events;
  bool more, damaged;
} Page;

static bool add_event(void *context, RecordKey key, Slice value) {
  Page *page = context;
  if (key.number != page->run || key.index >= page->end) return false;
  page->more = page->bytes >= POLL_BYTES;
  if (page->more) return false;
  page->bytes += value.size;
  page->damaged = json_array_append_new(page->events, json_loadb((const char *)value.data, value.size, 0, NULL)) != 0;
  return !page->damaged;
}

// The record is read first: the events of a run that it says has ended are then all there.
static bool read_page(Request *request, uint64_t from, RunRecord *record, Page *page, Error *error) {
  if (!runs_record(request->desk->runs, page->run, record, error)) return false;
  page->end = runs_find(request->desk->runs, page->run) ? record->events : UINT64_MAX;
  if (from < page->end && !store_scan(request->store, (RecordKey){TABLE_EVENTS, .number = page->run, .index = from},
                                      add_event, page, error))
    return false;
  page->more |= record->state == RUN_RUNNING && !is_interrupted(request->desk, record);
  return !page->damaged || FAIL(error, STATUS_UNAVAILABLE, "an event of run %" PRIu64 " is damaged", page->run);
}

bool serve_poll(Request *request, Error *error) {
  uint64_t run = message_number(request->message, "run"), from = message_number(request->message, "from");
  if (!message_sound(request->message, error)) return false;
  RunRecord record;
  Page page;
  json_t *events = json_array();
  double until = clock_now() + POLL_SECONDS;
  bool ok;
  do {
    page = (Page){.run = run, .events = events};
    ok = read_page(request, from, &record, &page, error);
  } while (ok && page.more && page.bytes == 0 && clock_now() < until && (ok = task_sleep(request->task, until, error)));
  reply_json(request, "events", events);
  if (!ok) return false;
  request_reads(request, run);
  draft_flag(&request->reply, "more", page.more);
  reply_json(request, "run", run_json(request->desk, &record));
  return true;
}

bool serve_cancel(Request *request, Error *error) {
  Runs *runs = request->desk->runs;
  RunId id = message_number(request->message, "run");
  if (!message_sound(request->message, error) || !runs_cancel(runs, id, error)) return false;
  if (request->sender[0]) request_log(request, "cancelling run %" PRIu64, id);
  // The run may be resumed by another client before this one's turn comes, so it waits for one end only.
  for (const Run *run = runs_find(runs, id); run && run->task && run->cancelled; run = runs_find(runs, id))
    if (!task_sleep(request->task, clock_now() + POLL_SECONDS, error)) return false;
  RunRecord record;
  if (!runs_await_store(runs, request->task, error) || !runs_record(runs, id, &record, error)) return false;
  reply_json(request, "run", run_json(request->desk, &record));
  return true;
}

// One that is stopped comes before one that is running already.
static bool latest_unfinished(const Desk *desk, RunId *id, Error *error) {
  RunRecords records = {0};
  bool ok = runs_list_recent(desk->runs, 0, &records, error);
  RunId running = 0;
  for (size_t i = 0; i < records.count; i++) {
    const RunRecord *record = &records.items[i];
    if (record_is_unfinished(record))
      *(record->state == RUN_STOPPED || is_interrupted(desk, record) ? id : &running) = record->id;
  }
  free(records.items);
  if (*id == 0) *id = running;
  return ok && (*id || FAIL(error, STATUS_INVALID, "there is no unfinished run to resume"));
}

bool serve_resume(Request *request, Error *error) {
  Runs *runs = request->desk->runs;
  RunId id = message_number(request->message, "run");
  RunLimits limits;
  if (!limits_read(request->message, &limits, error)) return false;
  // A run that has just stopped counts as stopped only once that is durable.
  if (!runs_await_store(runs, request->task, error) || (!id && !latest_unfinished(request->desk, &id, error)) ||
      !runs_resume(runs, id, &limits, error) || !runs_await_store(runs, request->task, error))
    return false;
  if (request->sender[0]) request_log(request, "going on with run %" PRIu64, id);
  draft_number(&request->reply, "run", id);
  return true;
}

bool serve_done(Request *request, Error *error) {
  Desk *desk = request->desk;
  RunId id = message_number(request->message, "run");
  readers_note(&desk->readers, desk->router, &request->route, 0);
  return message_sound(request->message, error) && runs_deliver(desk->runs, id, error);
}

bool serve_close(Request *request, Error *error) {
  Desk *desk = request->desk;
  RunId last_cell = message_number(request->message, "run");
  notebook_drop(desk->runs, last_cell);
  RunIds cells = {0};
  if (desk->readers.all.count) notebook_cells(desk->runs, last_cell, &cells, &(Error){0});
  for (size_t i = 0; i < cells.count; i++) readers_forget(&desk->readers, cells.items[i]);
  free(cells.items);
  return message_sound(request->message, error);
}

static bool list_runs(Request *request, RunId only, uint64_t latest, Error *error) {
  RunRecords records = {0};
  if (only) vector_push(&records, (RunRecord){0});
  bool ok = only ? runs_record(request->desk->runs, only, records.items, error)
                 : runs_list_recent(request->desk->runs, latest ? latest : LATEST_RUNS, &records, error);
  json_t *list = json_array();
  for (size_t i = 0; ok && i < records.count; i++)
    json_array_append_new(list, run_json(request->desk, &records.items[i]));
  reply_json(request, "runs", list);
  free(records.items);
  return ok;
}

static bool reply_profile(Request *request, RunId run, Error *error) {
  json_t *profile = profile_list(request->store, run, error);
  if (profile) reply_json(request, "profile", profile);
  return profile != NULL;
}

bool serve_status(Request *request, Error *error) {
  const Desk *desk = request->desk;
  RunId only = message_number(request->message, "run");
  uint64_t latest = message_number(request->message, "latest");
  bool brief = message_flag(request->message, "brief"), profile = message_flag(request->message, "profile");
  if (!message_sound(request->message, error) || (!brief && !list_runs(request, only, latest, error))) return false;
  if (profile && !reply_profile(request, only, error)) return false;
  reply_json(request, "workers", pool_json(scheduler_pool(desk->runs->scheduler)));

  char directory[1024];
  text_copy(directory, sizeof directory, desk->directory);
  reply_json(request, "store",
             json_pack("{ss sI sI sI sI}", "directory", directory, "runs", (json_int_t)store_last_run(request->store),
                       "free_bytes", (json_int_t)store_disk_room(request->store).left, "bytes",
                       (json_int_t)store_bytes(request->store), "graphs",
                       (json_int_t)store_graph_count(request->store)));
  Traffic traffic = router_traffic(desk->router);
  reply_json(request, "coordinator",
             json_pack("{ss sf sf sI sI}", "version", PERGOLA_VERSION, "seconds", clock_now() - desk->started,
                       "cpu_seconds", (double)clock() / CLOCKS_PER_SEC, "bytes_in", (json_int_t)traffic.bytes_in,
                       "bytes_out", (json_int_t)traffic.bytes_out));
  return true;
}
