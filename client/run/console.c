#include "client/run/console.h"

#include "client/look/text/words.h"
#include "client/run/describe.h"
#include "client/run/fields.h"
#include "client/run/gallery.h"
#include "client/system/streams.h"
#include "proto/base/system.h"
#include "proto/base/text.h"

#include <inttypes.h>
#include <stdlib.h>

#define DEFAULT_PICTURES "pergola-pictures"

enum { FIRST_GRAPHS = 3, FIRST_ROWS = 10, MOST_PICTURES = 24 };

struct Console {
  ConsoleOptions options;
  Link *link;
  Manifest *manifest;
  Presenter *presenter;
  Gallery gallery;
  json_t *pictures;                // under --json, the paths that the form's line will list
  uint64_t rows_printed, rows_due; // of a query whose result goes on in "rows" events
  bool progress_shown;
  double progress_logged;
  Buffer text;
};

uint64_t console_hold(const ConsoleOptions *options) {
  if (options->graphs) return INT64_MAX;
  return options->json || options->quiet ? 0 : FIRST_GRAPHS;
}

Console *console_new(const ConsoleOptions *options, Link *link, Manifest *manifest) {
  Console *console = memory_new(1, sizeof *console);
  *console = (Console){
      .options = *options,
      .link = link,
      .manifest = manifest,
      .presenter = presenter_new(link),
      .gallery = {.directory = options->pictures ? options->pictures : DEFAULT_PICTURES, .program = options->program},
      .pictures = json_array(),
      .progress_logged = clock_now()};
  return console;
}

void console_destroy(Console *console) {
  console_settle(console);
  presenter_destroy(console->presenter);
  gallery_free(&console->gallery);
  json_decref(console->pictures);
  buffer_free(&console->text);
  free(console);
}

void console_settle(Console *console) {
  if (console->progress_shown) fputs(ERASE_LINE, stderr);
  console->progress_shown = false;
}

static void log_progress(Console *console, const json_t *progress) {
  if (clock_now() < console->progress_logged + console->options.progress) return;
  console->progress_logged = clock_now();
  describe_progress(&console->text, progress);
  log_event("%s", buffer_string(&console->text));
  console->text.size = 0;
}

static void show_progress(void *context, const json_t *progress) {
  Console *console = context;
  if (console->options.progress > 0) {
    log_progress(console, progress);
    return;
  }
  unsigned width = console->options.quiet || console->rows_due ? 0 : stream_width(stderr);
  if (width < 4) return;
  Buffer *line = &console->text;
  buffer_print(line, ERASE_LINE);
  size_t start = line->size;
  describe_progress(line, progress);
  words_cut(line, start, width - 3); // a line that wraps cannot be erased, and the terminal may yet echo ^C
  stream_drain(stderr, line);
  console->progress_shown = true;
}

static void show_news(void *context, const char *news) {
  console_settle(context);
  say("%s", news);
}

static void expect_rows(Console *console, const json_t *event) {
  const json_t *json = json_object_get(event, "json");
  bool wanted = console->options.json || console->options.graphs;
  console->rows_due = wanted && json_is_true(json_object_get(event, "continued")) ? field_number(json, "omitted") : 0;
  console->rows_printed = 0;
}

// Under --json they go on the line of their result, which the last of them ends.
static void print_rows(Console *console, const json_t *matches) {
  size_t count = json_array_size(matches);
  if (console->options.json) {
    for (size_t i = 0; i < count; i++) {
      if (console->rows_printed++) buffer_print(&console->text, ", ");
      json_text(&console->text, json_array_get(matches, i));
    }
    if (!console->rows_due) buffer_print(&console->text, "]}\n");
  } else {
    present_matches(matches, count, false, &console->text);
  }
  stream_drain(stdout, &console->text);
}

static void print_due_rows(Console *console, const json_t *matches) {
  if (!json_array_size(matches) || json_array_size(matches) > console->rows_due) return;
  console->rows_due -= json_array_size(matches);
  print_rows(console, matches);
}

static bool print_json(Console *console, uint64_t run, const json_t *event, Error *error) {
  json_t *line = json_copy(json_object_get(event, "json"));
  if (!json_object_size(line)) {
    json_decref(line);
    return FAIL(error, STATUS_UNAVAILABLE, "the coordinator sent an empty result");
  }
  if (json_array_size(console->pictures)) {
    json_object_set_new(line, "pictures", console->pictures);
    console->pictures = json_array();
  }
  if (console->rows_due) {
    json_object_del(line, "omitted");
    json_object_del(line, "matches");
  }
  json_text(&console->text, line);
  json_decref(line);
  if (console->rows_due) {
    console->text.size--; // the closing brace
    buffer_print(&console->text, ", \"matches\": [");
    print_rows(console, json_object_get(json_object_get(event, "json"), "matches"));
    return true;
  }
  if (console->options.graphs && result_kind(event) == RESULT_GRAPE) {
    console->text.size--; // the closing brace
    buffer_print(&console->text, ", \"last\": ");
    stream_drain(stdout, &console->text);
    if (!present_graphs_json(console->presenter, run, field_number(event, "grape"), stdout, error)) return false;
    buffer_byte(&console->text, '}');
  }
  buffer_byte(&console->text, '\n');
  stream_drain(stdout, &console->text);
  return true;
}

static bool print_graphs(Console *console, uint64_t run, const json_t *event, Error *error) {
  uint64_t count = console_hold(&console->options);
  if (!count || !result_wants_graphs(event)) return true;
  if (present_graphs(console->presenter, run, field_number(event, "grape"), count, &console->text, error)) return true;
  if (console->options.graphs || error->status == STATUS_INTERRUPTED) return false;
  // Nobody asked for them, and `gc` may have freed them since the run.
  console->text.size = 0;
  fflush(stdout);
  say("cannot show the graphs: %s", error->message);
  return true;
}

static bool print_result(Console *console, uint64_t run, const json_t *event, Error *error) {
  const ConsoleOptions *options = &console->options;
  const json_t *json = json_object_get(event, "json");
  if (result_kind(event) == RESULT_NOTHING) return true;
  Buffer *text = &console->text;
  const char *loaded_file = field_text(json, "file");
  text_printable(text, loaded_file, false);
  if (*loaded_file || !options->interactive)
    buffer_printf(text, "%sline %" PRIu64 ": ", *loaded_file ? ", " : "", field_number(json, "line"));
  describe_result(text, event);
  buffer_byte(text, '\n');
  stream_drain(stdout, text);
  if (!print_graphs(console, run, event, error)) return false;
  const json_t *matches = json_object_get(json, "matches");
  if (json_array_size(matches) && (options->graphs || !options->quiet))
    present_matches(matches, options->graphs ? json_array_size(matches) : FIRST_ROWS, false, text);
  stream_drain(stdout, text);
  return true;
}

static void print_path(Console *console, const char *path) {
  if (console->options.json)
    json_array_append_new(console->pictures, json_string(path));
  else
    stream_lines(stdout, path);
}

static bool write_pictures(Console *console, uint64_t run, const json_t *event, Error *error) {
  Pictures pictures = {0};
  Buffer path = {0}, note = {0};
  uint64_t line = console->options.interactive ? 0 : field_number(event, "line");
  bool ok = present_pictures(console->presenter, run, event, MOST_PICTURES, &pictures, error);
  for (size_t i = 0; ok && i < pictures.count; i++) {
    note.size = 0;
    ok = signals_check(link_signals(console->link), error) &&
         gallery_add(&console->gallery, &pictures.items[i], line, &path, &note, error);
    if (note.size) say("%s", buffer_string(&note));
    if (ok) print_path(console, buffer_string(&path));
  }
  buffer_free(&path);
  buffer_free(&note);
  pictures_free(&pictures);
  return ok;
}

static bool show_event(Console *console, uint64_t run, const json_t *event, Error *error) {
  const ConsoleOptions *options = &console->options;
  const char *text = field_text(event, "text");
  if (field_is(event, "event", "result")) {
    expect_rows(console, event);
    return options->json ? print_json(console, run, event, error) : print_result(console, run, event, error);
  }
  if (field_is(event, "event", "rows")) print_due_rows(console, json_object_get(event, "matches"));
  if (field_is(event, "event", "picture")) return write_pictures(console, run, event, error);
  if (field_is(event, "event", "error")) {
    stream_lines(stderr, text);
    return !options->json || print_json(console, run, event, error);
  }
  if (field_is(event, "event", "harvest")) {
    if (!manifest_harvest(console->manifest, console->link, console->presenter, run, event, error)) return false;
    if (options->quiet || json_object_get(event, "more")) return true;
    if (*manifest_remarks(console->manifest)) stream_lines(stderr, manifest_remarks(console->manifest));
    say("wrote %s", field_text(event, "file"));
  }
  if (field_is(event, "event", "print")) {
    buffer_printf(&console->text, "%s\n", text);
    stream_lines(options->json ? stderr : stdout, buffer_string(&console->text));
  }
  if (field_is(event, "event", "note") && !options->quiet) stream_lines(stderr, text);
  if (field_is(event, "event", "declared") && options->interactive && !options->quiet) {
    buffer_print(&console->text, "declared ");
    text_printable(&console->text, field_text(event, "name"), false);
    buffer_byte(&console->text, '\n');
    stream_drain(stdout, &console->text);
  }
  return true;
}

static bool on_event(void *context, uint64_t run, const json_t *event, Error *error) {
  Console *console = context;
  console_settle(console);
  console->text.size = 0;
  bool ok = show_event(console, run, event, error);
  console->text.size = 0;
  return output_flush(error) && ok;
}

Audience console_audience(Console *console) { return (Audience){on_event, show_progress, show_news, console}; }
