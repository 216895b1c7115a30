#include "client/look/fetch/run_record.h"

#include "client/look/fetch/block_cache.h"
#include "proto/base/text.h"

#include <inttypes.h>

static bool fetch_status(Link *link, uint64_t id, RunRecord *run, Error *error) {
  draft_number(link_request(link, "status"), "run", id);
  Message *reply = link_ask(link, error);
  if (!reply) return false;
  json_t *runs = message_json(reply, "runs");
  message_destroy(reply);
  json_t *latest = NULL;
  for (size_t i = 0; i < json_array_size(runs); i++)
    if (field_number(json_array_get(runs, i), "id") > field_number(latest, "id")) latest = json_array_get(runs, i);
  run->id = field_number(latest, "id");
  run->status = json_incref(latest);
  json_decref(runs);
  return run->id || FAIL(error, STATUS_INVALID, "there are no runs to look at: start one with `pergola run FILE`");
}

// The status is that of the last reply, so a run counts as ended only once all its events are here. Its count of events
// may lag in a store that another process writes, and serves only to stop following a run that goes on.
static bool fetch_events(Link *link, RunRecord *run, Error *error) {
  for (bool more = true; more;) {
    Draft *request = link_request(link, "poll");
    draft_number(request, "run", run->id);
    draft_number(request, "from", json_array_size(run->events));
    Message *reply = link_ask(link, error);
    if (!reply) return false;
    json_t *events = message_json(reply, "events");
    // Nothing here shows more of a query than its result holds, and the rest may be millions of rows.
    for (size_t i = 0; i < json_array_size(events); i++)
      if (field_is(json_array_get(events, i), "event", "rows")) json_object_del(json_array_get(events, i), "matches");
    json_array_extend(run->events, events);
    json_decref(run->status);
    run->status = message_json(reply, "run");
    bool running = field_is(run->status, "state", "running");
    bool caught_up =
        json_array_size(events) == 0 || json_array_size(run->events) >= field_number(run->status, "events");
    more = message_flag(reply, "more") && !(running && caught_up);
    json_decref(events);
    message_destroy(reply);
  }
  return true;
}

bool run_record_fetch(Link *link, uint64_t id, RunRecord *run, Error *error) {
  *run = (RunRecord){.events = json_array()};
  if (!fetch_status(link, id, run, error)) return false;
  if (json_is_true(json_object_get(run->status, "collected")))
    return FAIL(error, STATUS_INVALID,
                "`pergola gc` has freed the graphs of run %" PRIu64 ": run the program again, or name a tag (`pergola "
                "tags` lists them)",
                run->id);
  return fetch_events(link, run, error);
}

void run_record_free(RunRecord *run) {
  json_decref(run->status);
  json_decref(run->events);
}

json_t *run_record_profile(Link *link, uint64_t id, Error *error) {
  Draft *request = link_request(link, "status");
  draft_number(request, "run", id);
  draft_flag(request, "profile", true);
  json_t *reply = link_ask_json(link, (const char *[]){"profile", NULL}, error);
  if (!reply) return NULL;
  json_t *profile = json_incref(json_object_get(reply, "profile"));
  json_decref(reply);
  return profile ? profile : json_array();
}

void run_record_warning(const RunRecord *run, Buffer *out) {
  if (field_is(run->status, "state", "finished")) return;
  bool failed = field_is(run->status, "state", "failed"), running = field_is(run->status, "state", "running");
  buffer_printf(out, "%s: run %" PRIu64 " %s", failed ? "FAILED" : "UNFINISHED", run->id,
                failed                                      ? "did not succeed"
                : running                                   ? "is still running"
                : field_is(run->status, "state", "stopped") ? "was stopped"
                                                            : "was interrupted");
  if (*field_text(run->status, "message")) {
    buffer_print(out, " (");
    text_printable(out, field_text(run->status, "message"), false);
    buffer_byte(out, ')');
  }
  if (!failed && !running) buffer_printf(out, "; `pergola resume %" PRIu64 "` goes on", run->id);
}

bool run_record_explains(const RunRecord *run, Error *error) {
  if (!json_is_true(json_object_get(run->status, "rolled_back")) || !error->missing) return false;
  error_set(error, STATUS_INVALID, (Position){0},
            "`rollback` has freed the graphs of this result; a name or a tag would have kept them");
  return true;
}

const json_t *run_record_grape(const RunRecord *run, uint64_t line) {
  const json_t *loaded = NULL;
  for (size_t i = json_array_size(run->events); i-- > 0;) {
    const json_t *event = json_array_get(run->events, i), *json = json_object_get(event, "json");
    if (!json || !json_object_get(event, "grape")) continue;
    if (line == 0) return event;
    if (field_number(json, "line") != line) continue;
    if (!json_object_get(json, "file")) return event;
    if (!loaded) loaded = event;
  }
  return loaded;
}
