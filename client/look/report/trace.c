// The report's trace: the start graph, each derivation, and the graph that they lead to. page.js steps through them.
#include "client/look/report/report.h"

#include "client/look/picture/draw.h"
#include "client/look/picture/film.h"
#include "client/look/text/loop_text.h"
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

// The pictures are laid out alike, so none can be drawn before the last step is known. Till then the page is in parts.
typedef struct {
  Buffer before; // the page since the last picture
  Buffer title;
} Part;

typedef struct {
  Report *report;
  Loop loop;
  Film film;
  VECTOR(Part) parts; // one for each figure
} Stepper;

// A step's heading, which it takes over, and the room for the film's last figure. It leaves a <div> open for the text.
static void write_heading(Stepper *stepper, Buffer title) {
  Report *report = stepper->report;
  report_text(report, "<h3>", buffer_string(&title), "</h3>\n<div>");
  vector_push(&stepper->parts, (Part){report->html, title});
  report->html = (Buffer){0};
}

static void put_in_pictures(Stepper *stepper) {
  Report *report = stepper->report;
  Buffer rest = report->html;
  report->html = (Buffer){0};
  Figures figures = film_finish(&stepper->film);
  figures_align(&figures, &report->picture_options);
  for (size_t i = 0; i < stepper->parts.count; i++) {
    Part *part = &stepper->parts.items[i];
    Canvas canvas = {.options = report->picture_options};
    figure_draw(&figures.items[i], &canvas, false);
    buffer_append(&report->html, part->before.data, part->before.size);
    if (report_canvas(report, &canvas, buffer_string(&part->title))) buffer_print(&report->html, "</div><div>");
    buffer_free(&part->before);
    buffer_free(&part->title);
  }
  buffer_append(&report->html, rest.data, rest.size);
  buffer_free(&rest);
  free(figures.items);
  free(stepper->parts.items);
}

static bool write_end(Stepper *stepper, const char *which, GraphId id, bool even_if_empty, Error *error) {
  Report *report = stepper->report;
  const Graph *graph = archive_graph(report->archive, id, error);
  if (!graph) return false;
  if (graph->node_count == 0 && !even_if_empty) return true;
  Buffer title = {0};
  buffer_printf(&title, "The %s graph, #%" PRIu64 ": ", which, id);
  words_size(&title, graph);
  film_add_graph(&stepper->film, id, graph, archive_kinds(report->archive), MOST_GRAPH_NODES, (Card){0});
  buffer_printf(&report->html, "<section class=\"step\" data-place=\"%s\">\n", which);
  write_heading(stepper, title);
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

static bool write_step(Stepper *stepper, const GraphIds *lineage, uint64_t step, Error *error) {
  Report *report = stepper->report;
  Replay replay;
  bool found = replay_of(report->archive, lineage->items[step], &replay, error);
  if (found) {
    vector_push(&report->traced_rules, replay.rule);
    Buffer title = {0};
    replay_title(&title, &replay, step);
    if (stepper->loop.after && step > stepper->loop.stem)
      buffer_print(&title, loop_begins_with(stepper->loop, step) ? " (" LOOP_BEGINS ")" : " (in the loop)");
    film_add_replay(&stepper->film, &replay, MOST_PANEL_NODES, (Card){0});
    buffer_printf(&report->html, "<section class=\"step\" data-place=\"%" PRIu64 " of %zu\">\n", step,
                  lineage->count - 1);
    write_heading(stepper, title);
    write_lines(report, &replay);
    buffer_print(&report->html, "</div></section>\n");
  }
  replay_free(&replay);
  return found;
}

static bool write_steps(Stepper *stepper, const GraphIds *lineage, Error *error) {
  uint64_t count = lineage->count - 1;
  for (uint64_t step = 1; step <= count; step++) {
    if (step == FIRST_STEPS + 1 && count > FIRST_STEPS + LAST_STEPS + 1) {
      buffer_printf(&stepper->report->html,
                    "<section class=\"step\" data-place=\"…\"><h3>Cut down</h3><p>Derivations %" PRIu64 " to %" PRIu64
                    " are not on this page. <code>pergola trace '#%" PRIu64 "'</code> lists them all.</p></section>\n",
                    step, count - LAST_STEPS, lineage->items[count]);
      step = count - LAST_STEPS + 1;
    }
    if (!write_step(stepper, lineage, step, error)) return false;
  }
  return count == 0 || write_end(stepper, "final", lineage->items[count], true, error);
}

static void write_loop(Report *report, Loop loop) {
  if (!loop.after) return;
  Buffer text = {0};
  loop_text(&text, loop);
  words_drain_markup(&report->html, "<p>Here ", &text, ".</p>\n");
  buffer_free(&text);
}

bool report_trace(Report *report, GraphId id, const json_t *event, bool pages_own, Error *error) {
  GraphIds lineage = {0};
  bool written = lineage_of(report->archive, id, &lineage, error);
  if (written) {
    buffer_printf(&report->html, "<div class=\"card stepper\"%s>\n%s", pages_own ? " id=\"stepper\"" : "", CONTROLS);
    Stepper stepper = {report, loop_of(event, &lineage), .film.options = &report->picture_options};
    write_loop(report, stepper.loop);
    written = write_end(&stepper, "start", lineage.items[0], lineage.count == 1, error) &&
              write_steps(&stepper, &lineage, error);
    put_in_pictures(&stepper);
    buffer_print(&report->html, "</div>\n");
  }
  free(lineage.items);
  return written || report_excuse(report, error);
}
