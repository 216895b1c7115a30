// `pergola report`: the frame of the page, and the order of its sections.
#include "client/look/commands/subject.h"
#include "client/look/report/assets.h"
#include "client/look/report/report.h"
#include "client/look/text/words.h"
#include "client/run/describe.h"
#include "client/system/streams.h"
#include "proto/base/system.h"
#include "proto/graph/file_name.h"

#include <inttypes.h>
#include <sodium.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

enum { DRAWING_SECONDS = 60, MOST_SOURCE_BYTES = 256 << 10 };

static void split_lines(Report *report) {
  for (const char *line = report->program.text; *line; line += *line == '\n') {
    size_t length = strcspn(line, "\n");
    vector_push(&report->lines, arena_text(&report->program.program.arena, line, length));
    line += length;
  }
}

// The policy lets the page load nothing, and run no script but its own.
static void write_head(Report *report, bool finished) {
  Buffer *html = &report->html;
  const char *script = (const char *)REPORT_SCRIPT;
  uint8_t digest[crypto_hash_sha256_BYTES];
  crypto_hash_sha256(digest, REPORT_SCRIPT, strlen(script));
  buffer_print(html, "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
                     "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
                     "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; img-src data:; "
                     "style-src 'unsafe-inline'; script-src 'sha256-");
  report_base64(html, (Slice){digest, sizeof digest});
  buffer_print(html, "'\">\n<title>");
  if (!finished) report_text(report, "[", field_text(report->run->status, "state"), "] ");
  report_text(report, "", file_base_name(field_text(report->run->status, "name")), "");
  buffer_printf(html, ", run %" PRIu64 "</title>\n<style>\n%s</style>\n</head>\n<body>\n", report->run->id,
                (const char *)REPORT_STYLE);
}

static void write_fact(Report *report, const char *name, Buffer *value) {
  buffer_printf(&report->html, "<div><dt>%s</dt>", name);
  words_drain_markup(&report->html, "<dd>", value, "</dd></div>\n");
}

static void write_header(Report *report, Buffer *warning) {
  const json_t *status = report->run->status;
  buffer_printf(&report->html, "<header>\n<p class=\"faint\">Pergola, run %" PRIu64 "</p>\n", report->run->id);
  report_text(report, "<h1>", file_base_name(field_text(status, "name")), "</h1>\n");
  if (warning->size) report_text(report, "<p class=\"warning\" role=\"alert\">", buffer_string(warning), "</p>\n");
  buffer_printf(&report->html, "<dl class=\"facts\">\n<div><dt>state</dt><dd class=\"%s\">",
                warning->size ? "unfinished" : "finished");
  report_text(report, "", field_text(status, "state"), "</dd></div>\n");

  Buffer value = {0};
  words_number(&value, field_number(status, "graphs"));
  write_fact(report, "graphs stored", &value);
  words_number(&value, field_number(status, "derived"));
  write_fact(report, "rule applications", &value);
  describe_duration(&value, field_real(status, "seconds"));
  write_fact(report, "time", &value);
  time_t submitted = (time_t)field_real(status, "submitted");
  struct tm parts;
  char date[40];
  if (gmtime_r(&submitted, &parts) && strftime(date, sizeof date, "%Y-%m-%d %H:%M UTC", &parts))
    buffer_print(&value, date);
  write_fact(report, "submitted", &value);
  for (size_t i = 0; i < report->program.submission.define_count; i++) {
    buffer_print(&value, report->program.submission.defines[i]);
    write_fact(report, "with -D", &value);
  }
  buffer_free(&value);
  buffer_print(&report->html, "</dl>\n<nav><a href=\"#results\">Results</a> <a href=\"#trace\">Trace</a> "
                              "<a href=\"#profile\">Profile</a> <a href=\"#rules\">Rules</a> <a "
                              "href=\"#program\">Program</a></nav>\n</header>\n");
}

static void write_source(Report *report) {
  buffer_print(&report->html, "<div class=\"card\"><pre class=\"source\">");
  size_t shown = 0;
  for (size_t bytes = 0; shown < report->lines.count; shown++) {
    bytes += strlen(report->lines.items[shown]) + 1;
    if (bytes > MOST_SOURCE_BYTES) break;
    buffer_printf(&report->html, "<span id=\"line-%zu\">", shown + 1);
    report_text(report, "", report->lines.items[shown], "</span>\n");
  }
  buffer_print(&report->html, "</pre>");
  if (shown < report->lines.count)
    buffer_printf(&report->html, "<p class=\"faint\">Cut down to the first %zu of %zu lines.</p>", shown,
                  report->lines.count);
  buffer_print(&report->html, "</div>\n");
}

// The graph that --element and --member name. Where the last element is empty, it is of the last one that is not.
static bool write_trace(Report *report, Subject *subject, Error *error) {
  const Grape *grape = subject->grape;
  while (grape && (grape->length > subject->element_number || (!subject->options->element && !grape->last->size)))
    grape = grape->earlier;
  if (!grape || grape->last->size == 0) {
    buffer_print(&report->html, "<p class=\"faint\">There is no graph to trace.</p>\n");
    return true;
  }
  uint64_t member = subject->options->member ? subject->options->member : 1;
  buffer_printf(&report->html, "<p>How line %" PRIu64 " reached graph %" PRIu64 " of element %zu.</p>\n",
                subject->name.line, member, grape->length);
  return report_trace(report, element_graph(grape->last, member - 1), subject->event, true, error);
}

static bool write_page(Report *report, Subject *subject, Error *error) {
  write_head(report, subject->warning.size == 0);
  write_header(report, &subject->warning);
  buffer_print(&report->html, "<main>\n<h2 id=\"results\">Results</h2>\n");
  if (!report_results(report, run_record_grape(report->run, subject->name.line), error)) return false;
  buffer_print(&report->html, "<h2 id=\"trace\">Trace</h2>\n");
  if (!write_trace(report, subject, error)) return false;
  buffer_print(&report->html, "<h2 id=\"profile\">Profile</h2>\n");
  if (!report_profile(report, error)) return false;
  buffer_print(&report->html, "<h2 id=\"rules\">Rules, constraints and queries</h2>\n");
  report_definitions(report);
  buffer_print(&report->html, "<h2 id=\"program\">Program</h2>\n");
  write_source(report);
  if (report->trouble.size)
    report_text(report, "<p class=\"faint\">Pictures are missing: ", buffer_string(&report->trouble), ".</p>\n");
  buffer_printf(&report->html, "</main>\n<script>%s</script>\n</body>\n</html>\n", (const char *)REPORT_SCRIPT);
  return true;
}

// Nobody wants a page on their terminal, so there it goes to a file.
static bool deliver(Report *report, const char *path, Error *error) {
  if (path) return file_write(path, buffer_slice(&report->html), error);
  if (isatty(STDOUT_FILENO)) {
    char name[48];
    snprintf(name, sizeof name, "report-%" PRIu64 ".html", report->run->id);
    if (!file_write(name, buffer_slice(&report->html), error)) return false;
    stream_lines(stdout, name);
  } else {
    stream_drain(stdout, &report->html);
  }
  return output_flush(error);
}

static bool make_report(Subject *subject, Error *error) {
  Report report = {.archive = subject->archive,
                   .run = &subject->run,
                   .picture_options = subject->picture_options,
                   .drawing_seconds = DRAWING_SECONDS};
  bool made = run_program_fetch(archive_link(subject->archive), subject->run.id, &report.program, error);
  split_lines(&report);
  made = made && write_page(&report, subject, error) &&
         signals_check(link_signals(archive_link(subject->archive)), error) &&
         deliver(&report, subject->options->output, error);
  if (made && report.trouble.size) say("the report has text in place of pictures: %s", buffer_string(&report.trouble));
  if (made && subject->warning.size) say("%s", buffer_string(&subject->warning));
  run_program_free(&report.program);
  buffer_free(&report.html);
  buffer_free(&report.trouble);
  free(report.lines.items);
  free(report.traced_rules.items);
  return made;
}

bool look_report(Link *link, const LookOptions *options, Error *error) {
  return subject_visit_run(link, options, make_report, error);
}
