// The report's trace: the start graph, each derivation, and the graph that they lead to. page.js steps through them.
#include "client/look/report/report.h"

#include "client/look/picture/draw.h"
#include "client/look/text/replay_text.h"
#include "client/look/text/words.h"

#include <inttypes.h>
#include <stdlib.h>

// Of a long trace, the page holds the two ends.
enum { FIRST_STEPS = 40, LAST_STEPS = 20 };

static const char CONTROLS[] =
    "<div class=\"controls\" hidden><button type=\"button\">← Previous</button>"
    "<button type=\"button\">Next →</button>"
    "<input type=\"range\" min=\"0\" value=\"0\" aria-label=\"Step\"><output></output></div>\n";

// A step's heading and picture, which it frees. It leaves a <div> open for the step's text.
static void write_picture(Report *report, Canvas *canvas, Buffer *title) {
  report_text(report, "<h3>", buffer_string(title), "</h3>\n<div>");
  if (report_canvas(report, canvas, buffer_string(title))) buffer_print(&report->html, "</div><div>");
  buffer_free(title);
}

static bool write_end(Report *report, const char *which, GraphId id, bool even_if_empty, Error *error) {
  const Graph *graph = archive_graph(report->archive, id, error);
  if (!graph) return false;
  if (graph->node_count == 0 && !even_if_empty) return true;
  Buffer title = {0};
  buffer_printf(&title, "The %s graph, #%" PRIu64 ": ", which, id);
  words_size(&title, graph);
  Canvas canvas = {0};
  draw_graph(&canvas, graph, archive_kinds(report->archive));
  buffer_printf(&report->html, "<section class=\"step\" data-place=\"%s\">\n", which);
  write_picture(report, &canvas, &title);
  report_listing(report, graph);
  buffer_print(&report->html, "</div></section>\n");
  return true;
}

static void write_lines(Report *report, const Replay *replay) {
  Buffer text = {0};
  replay_text(&text, replay);
  buffer_string(&text);
  buffer_print(&report->html, "<pre>");
  char *rest;
  for (char *line = strtok_r((char *)text.data, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
    line += REPLAY_INDENT;
    const char *span = *line == '-'   ? "<span class=\"deleted\">"
                       : *line == '~' ? "<span class=\"changed\">"
                       : *line == '+' ? "<span class=\"created\">"
                                      : "<span>";
    report_text(report, span, line, "</span>\n");
  }
  buffer_print(&report->html, "</pre>");
  buffer_free(&text);
}

static bool write_step(Report *report, const GraphIds *lineage, uint64_t step, Error *error) {
  Replay replay;
  bool found = replay_of(report->archive, lineage->items[step], &replay, error);
  if (found) {
    vector_push(&report->traced_rules, replay.rule);
    Buffer title = {0};
    replay_title(&title, &replay, step);
    Canvas canvas = {0};
    draw_replay(&canvas, &replay);
    buffer_printf(&report->html, "<section class=\"step\" data-place=\"%" PRIu64 " of %zu\">\n", step,
                  lineage->count - 1);
    write_picture(report, &canvas, &title);
    write_lines(report, &replay);
    buffer_print(&report->html, "</div></section>\n");
  }
  replay_free(&replay);
  return found;
}

static bool write_steps(Report *report, const GraphIds *lineage, Error *error) {
  uint64_t count = lineage->count - 1;
  for (uint64_t step = 1; step <= count; step++) {
    if (step == FIRST_STEPS + 1 && count > FIRST_STEPS + LAST_STEPS + 1) {
      buffer_printf(&report->html,
                    "<section class=\"step\" data-place=\"…\"><h3>Cut down</h3><p>Derivations %" PRIu64 " to %" PRIu64
                    " are not on this page. <code>pergola trace '#%" PRIu64 "'</code> lists them all.</p></section>\n",
                    step, count - LAST_STEPS, lineage->items[count]);
      step = count - LAST_STEPS + 1;
    }
    if (!write_step(report, lineage, step, error)) return false;
  }
  return count == 0 || write_end(report, "final", lineage->items[count], true, error);
}

bool report_trace(Report *report, GraphId id, Error *error) {
  GraphIds lineage = {0};
  bool written = lineage_of(report->archive, id, &lineage, error);
  if (written) {
    buffer_printf(&report->html, "<div class=\"card\" id=\"stepper\">\n%s", CONTROLS);
    written =
        write_end(report, "start", lineage.items[0], lineage.count == 1, error) && write_steps(report, &lineage, error);
    buffer_print(&report->html, "</div>\n");
  }
  free(lineage.items);
  return written || report_excuse(report, error);
}
