#include "client/run/follow.h"

#include "client/run/fields.h"
#include "client/system/streams.h"
#include "proto/base/system.h"

#include <inttypes.h>
#include <signal.h>

// Asks for the drafted run to begin.
static bool begin(Link *link, uint64_t *run, Error *error) {
  Message *reply = link_ask(link, error);
  if (!reply && error->status == STATUS_INTERRUPTED) {
    // The request may have arrived, and a run that nobody knows of would go on for ever. Asking again is safe.
    Signals *signals = link_signals(link);
    signals_clear(signals);
    link_set_hurry(link, true);
    Error ignored;
    reply = link_ask(link, &ignored);
    link_set_hurry(link, false);
    signals_raise(signals, signals_latest(signals));
  }
  if (!reply) return false;
  *run = message_number(reply, "run");
  bool ok = link_sound(reply, error);
  message_destroy(reply);
  return ok;
}

bool run_submit(Link *link, const Submission *submission, const RunLimits *limits, uint64_t *run, Error *error) {
  if (!link_contact(link, error)) return false;
  char token[40];
  snprintf(token, sizeof token, "%016" PRIx64 "%016" PRIx64, random_id(), random_id());
  Draft *request = link_request(link, "submit");
  draft_string(request, "token", token);
  submission_write(request, submission);
  limits_write(request, limits);
  return begin(link, run, error);
}

bool run_resume(Link *link, const RunLimits *limits, uint64_t *run, Error *error) {
  if (!link_contact(link, error)) return false;
  Draft *request = link_request(link, "resume");
  if (*run) draft_number(request, "run", *run);
  limits_write(request, limits);
  return begin(link, run, error);
}

json_t *run_cancel(Link *link, uint64_t run, Error *error) {
  draft_number(link_request(link, "cancel"), "run", run);
  json_t *reply = link_ask_json(link, (const char *[]){"run", NULL}, error);
  if (!reply) return NULL;
  json_t *status = json_incref(json_object_get(reply, "run"));
  json_decref(reply);
  return status ? status : json_object();
}

static RunFate fate_of(const json_t *status) {
  if (field_is(status, "state", "finished") || field_is(status, "state", "failed")) return RUN_ENDED;
  return field_is(status, "state", "running") ? RUN_LEFT : RUN_RESUMABLE;
}

typedef struct {
  Link *link;
  uint64_t run, seen;
  Audience audience;
  bool explained; // an event has said why the run fails
  bool starved;   // the audience knows that there are no workers
  bool ended;     // the run has finished or failed, though its events may not all be passed on
  bool unheard;   // the audience failed
} Follower;

static bool pass_events(Follower *follower, const json_t *events, Error *error) {
  for (size_t i = 0; i < json_array_size(events); i++, follower->seen++) {
    const json_t *event = json_array_get(events, i);
    follower->explained |= field_is(event, "event", "error");
    follower->unheard = !follower->audience.event(follower->audience.context, follower->run, event, error);
    if (follower->unheard) return false;
  }
  return true;
}

static void pass_progress(Follower *follower, const json_t *progress) {
  const Audience *audience = &follower->audience;
  bool starved = link_options(follower->link)->endpoint && !field_number(progress, "workers");
  if (starved && !follower->starved)
    audience->news(audience->context, "waiting for workers: none is connected; start one with `pergola worker`");
  follower->starved = starved;
  if (progress && !starved) audience->progress(audience->context, progress);
}

// The run's status once it has ended and all its events are passed on: a new reference.
static json_t *poll_to_the_end(Follower *follower, Error *error) {
  for (;;) {
    Draft *request = link_request(follower->link, "poll");
    draft_number(request, "run", follower->run);
    draft_number(request, "from", follower->seen);
    json_t *reply = link_ask_json(follower->link, (const char *[]){"events", "more", "run", NULL}, error);
    if (!reply) return NULL;
    const json_t *events = json_object_get(reply, "events");
    json_t *status = json_object_get(reply, "run");
    bool more = json_is_true(json_object_get(reply, "more"));
    follower->ended = fate_of(status) == RUN_ENDED;
    bool ok = pass_events(follower, events, error);
    if (ok && more && !json_array_size(events)) pass_progress(follower, json_object_get(status, "progress"));
    if (ok && !more) status = status ? json_incref(status) : json_object();
    json_decref(reply);
    if (!ok || !more) return ok ? status : NULL;
  }
}

static bool judge(const Follower *follower, const json_t *status, Error *error) {
  if (field_is(status, "state", "finished")) return true;
  uint64_t number = field_number(status, "status");
  Status exit = number >= STATUS_FAILED && number <= STATUS_STOPPED ? (Status)number : STATUS_UNAVAILABLE;
  if (follower->explained && field_is(status, "state", "failed")) return FAIL_SILENTLY(error, exit);
  const char *state = field_text(status, "state"), *message = field_text(status, "message");
  return FAIL(error, exit, "run %" PRIu64 " %s%s%s", follower->run,
              strcmp(state, "interrupted") ? state : "was interrupted", *message ? ": " : "", message);
}

static RunFate give_up(Link *link, uint64_t run) {
  signals_clear(link_signals(link));
  link_set_hurry(link, true);
  Error ignored;
  json_t *status = run_cancel(link, run, &ignored);
  link_set_hurry(link, false);
  RunFate fate = status ? fate_of(status) : RUN_LEFT;
  json_decref(status);
  return fate;
}

// Without this the results are merely kept longer, so a failure is of no interest.
static void say_done(Link *link, uint64_t run) {
  link_set_hurry(link, true);
  draft_number(link_request(link, "done"), "run", run);
  message_destroy(link_ask(link, &(Error){0}));
  link_set_hurry(link, false);
}

bool run_follow(Link *link, uint64_t run, bool owned, Audience audience, RunFate *fate, Error *error) {
  Follower follower = {.link = link, .run = run, .audience = audience};
  link_set_listener(link, (LinkListener){audience.news, audience.context});
  json_t *status = poll_to_the_end(&follower, error);
  bool ok = status && judge(&follower, status, error);
  bool elsewhere = link_options(link)->endpoint != NULL;
  if (status) {
    *fate = fate_of(status);
    if (elsewhere) say_done(link, run);
  } else if (follower.ended) {
    *fate = RUN_ENDED;
  } else if (error->status == STATUS_INTERRUPTED || follower.unheard) {
    bool hung_up = elsewhere && signals_latest(link_signals(link)) == SIGHUP;
    *fate = owned && !hung_up ? give_up(link, run) : RUN_LEFT;
  } else {
    *fate = RUN_LEFT;
  }
  if (*fate == RUN_LEFT && owned && !elsewhere) *fate = RUN_RESUMABLE; // its coordinator ends with this process
  json_decref(status);
  link_set_listener(link, (LinkListener){0});
  return ok;
}
