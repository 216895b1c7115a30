// status and cancel.
#include "client/commands/commands.h"
#include "client/commands/listing.h"
#include "client/commands/metrics.h"
#include "client/commands/profile.h"
#include "client/commands/target.h"
#include "client/look/text/words.h"
#include "client/run/describe.h"
#include "client/run/fields.h"
#include "client/run/follow.h"
#include "client/system/streams.h"
#include "proto/base/system.h"
#include "proto/base/text.h"

#include <inttypes.h>
#include <time.h>

enum { WIDEST_REMARK = 120, WATCH_MILLISECONDS = 1000 };
#define CLEAR_SCREEN "\033[H\033[2J"

static void append_date(Buffer *out, double unix_time) {
  time_t moment = unix_time > 0 && unix_time < 1e12 ? (time_t)unix_time : 0;
  struct tm local;
  char text[40];
  if (localtime_r(&moment, &local) && strftime(text, sizeof text, "%Y-%m-%d %H:%M", &local)) buffer_print(out, text);
}

static void append_remark(Buffer *out, const json_t *run, bool clustered) {
  const json_t *progress = json_object_get(run, "progress");
  if (field_is(run, "state", "running") && clustered && !field_number(progress, "workers"))
    buffer_print(out, "waiting for workers");
  else if (field_number(progress, "step"))
    describe_progress(out, progress);
  else if (json_is_true(json_object_get(run, "collected")))
    buffer_print(out, "its graphs were freed");
  else
    text_printable(out, field_text(run, "message"), false);
}

static void print_runs(const json_t *runs, bool clustered) {
  static const char *const HEADINGS[] = {">RUN", "STATE", "PROGRAM", "SUBMITTED", ">TIME", ">GRAPHS", ">DERIVED", ""};
  static const char *const WITH_OWNER[] = {">RUN",  "STATE",   "OWNER",    "PROGRAM", "SUBMITTED",
                                           ">TIME", ">GRAPHS", ">DERIVED", ""};
  if (!json_array_size(runs)) {
    puts("no runs");
    return;
  }
  bool owned = false;
  for (size_t i = 0; i < json_array_size(runs); i++) owned |= *field_text(json_array_get(runs, i), "owner") != '\0';
  Listing listing = {.headings = owned ? WITH_OWNER : HEADINGS, .columns = COUNT_OF(HEADINGS) + owned};
  for (size_t i = 0; i < json_array_size(runs); i++) {
    const json_t *run = json_array_get(runs, i);
    buffer_printf(listing_cell(&listing), "%" PRIu64, field_number(run, "id"));
    text_printable(listing_cell(&listing), field_text(run, "state"), false);
    if (owned) text_printable(listing_cell(&listing), field_text(run, "owner"), false);
    text_printable(listing_cell(&listing), field_text(run, "name"), false);
    append_date(listing_cell(&listing), field_real(run, "submitted"));
    describe_duration(listing_cell(&listing), field_real(run, "seconds"));
    words_number(listing_cell(&listing), field_number(run, "graphs"));
    words_number(listing_cell(&listing), field_number(run, "derived"));
    Buffer *remark = listing_cell(&listing);
    size_t start = remark->size;
    append_remark(remark, run, clustered);
    if (json_array_size(runs) > 1) words_cut(remark, start, WIDEST_REMARK);
  }
  listing_print(&listing, stdout);
}

static void print_workers(const json_t *workers) {
  static const char *const HEADINGS[] = {"WORKER", ">THREADS", ">BUSY", ">SHARDS", ">DERIVED", ">RATE"};
  static const char *const COUNTS[] = {"threads", "busy", "shards", "derived"};
  if (!json_array_size(workers)) {
    puts("no workers");
    return;
  }
  Listing listing = {.headings = HEADINGS, .columns = COUNT_OF(HEADINGS)};
  for (size_t i = 0; i < json_array_size(workers); i++) {
    const json_t *worker = json_array_get(workers, i);
    text_printable(listing_cell(&listing), field_text(worker, "name"), false);
    for (size_t j = 0; j < COUNT_OF(COUNTS); j++) words_number(listing_cell(&listing), field_number(worker, COUNTS[j]));
    describe_rate(listing_cell(&listing), field_real(worker, "rate"));
  }
  listing_print(&listing, stdout);
}

static void print_status(const json_t *status, const char *endpoint) {
  const json_t *store = json_object_get(status, "store"), *coordinator = json_object_get(status, "coordinator");
  Buffer text = {0};
  if (endpoint) {
    buffer_printf(&text, "coordinator %s: version %s, up ", endpoint, field_text(coordinator, "version"));
    describe_duration(&text, field_real(coordinator, "seconds"));
    buffer_byte(&text, '\n');
  }
  buffer_printf(&text, "store %s: %s, ", field_text(store, "directory"), size_text(field_number(store, "bytes")).text);
  words_count(&text, field_number(store, "graphs"), "graph");
  buffer_print(&text, "\n\n");
  stream_lines(stdout, buffer_string(&text));
  buffer_free(&text);
  print_runs(json_object_get(status, "runs"), endpoint != NULL);
  if (json_object_get(status, "profile")) {
    putchar('\n');
    profile_print(json_object_get(status, "profile"), stdout);
  }
  if (!endpoint) return;
  putchar('\n');
  print_workers(json_object_get(status, "workers"));
}

static bool show_status(const Arguments *arguments, Link *link, bool again, Error *error) {
  Draft *request = link_request(link, "status");
  if (arguments->run) draft_number(request, "run", arguments->run);
  draft_number(request, "latest", arguments->all ? INT64_MAX : arguments->last);
  draft_flag(request, "profile", arguments->profile);
  json_t *status =
      link_ask_json(link, (const char *[]){"runs", "workers", "store", "coordinator", "profile", NULL}, error);
  if (!status) return false;
  const char *endpoint = link_options(link)->endpoint;
  if (arguments->json) {
    output_json(status);
  } else if (arguments->prometheus) {
    metrics_print(status, endpoint != NULL, stdout);
  } else {
    if (arguments->watch) fputs(stream_width(stdout) ? CLEAR_SCREEN : again ? "\n" : "", stdout);
    print_status(status, endpoint);
  }
  json_decref(status);
  return output_flush(error);
}

bool command_status(const Arguments *arguments, Signals *signals, Error *error) {
  if (arguments->prometheus && (arguments->json || arguments->watch))
    return FAIL(error, STATUS_INVALID, "--prometheus goes with neither --json nor --watch");
  if (arguments->profile && (!arguments->run || arguments->prometheus))
    return FAIL(error, STATUS_INVALID, "--profile needs a RUN, and does not go with --prometheus");
  if ((arguments->run != 0) + (arguments->last != 0) + arguments->all > 1)
    return FAIL(error, STATUS_INVALID, "give only one of RUN, --last and --all");
  Link *link = target_open(arguments, (Needs){.use = STORE_READ, .suits_a_cluster = true}, signals, error);
  if (!link) return false;
  bool ok = show_status(arguments, link, false, error);
  while (ok && arguments->watch && !signals_wait(signals, WATCH_MILLISECONDS))
    ok = show_status(arguments, link, true, error);
  // A signal is how watching is meant to end.
  return link_close(link, ok || (arguments->watch && error->status == STATUS_INTERRUPTED), error);
}

static void print_cancelled(const Arguments *arguments, const Link *link, const json_t *run) {
  Buffer text = {0};
  if (field_is(run, "state", "finished") || field_is(run, "state", "failed")) {
    buffer_printf(&text, "run %" PRIu64 " had already %s", arguments->run, field_text(run, "state"));
  } else {
    buffer_printf(&text, "run %" PRIu64 " is stopped. To go on with it:\n  ", arguments->run);
    target_command(&text, arguments, link, "resume", arguments->run);
  }
  stream_lines(stdout, buffer_string(&text));
  buffer_free(&text);
}

bool command_cancel(const Arguments *arguments, Signals *signals, Error *error) {
  Link *link = target_open(arguments, (Needs){.use = STORE_CHANGE, .suits_a_cluster = true}, signals, error);
  if (!link) return false;
  json_t *run = run_cancel(link, arguments->run, error);
  if (run && arguments->json) output_json(run);
  if (run && !arguments->json) print_cancelled(arguments, link, run);
  bool ok = run != NULL;
  json_decref(run);
  return link_close(link, ok, error);
}
