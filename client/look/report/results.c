// The report's results: a card for each result and error, with what the program printed between them.
#include "client/look/report/report.h"

#include "client/look/picture/draw.h"
#include "client/look/text/graph_text.h"
#include "client/look/text/words.h"
#include "client/run/describe.h"

#include <inttypes.h>

enum {
  MOST_EVENTS = 200,
  MOST_DRAWN_RESULTS = 12, // the later ones have a chart only
  RESULT_GRAPHS = 3,
  RESULT_ROWS_SHOWN = 50,
  EXCERPT_WIDTH = 100,
};

static void start_card(Report *report, const json_t *event, const char *class) {
  uint64_t line = field_number(json_object_get(event, "json"), "line");
  buffer_printf(&report->html, "<article class=\"card %s\">\n<h3>", class);
  const char *file = field_text(json_object_get(event, "json"), "file"); // if the form was loaded
  if (*file || line == 0 || line > report->lines.count) {
    buffer_printf(&report->html, "Line %" PRIu64, line);
    report_text(report, *file ? " of " : "", file, "</h3>\n");
    return;
  }
  Buffer excerpt = {0};
  buffer_print(&excerpt, report->lines.items[line - 1]);
  words_cut(&excerpt, 0, EXCERPT_WIDTH);
  buffer_printf(&report->html, "<a href=\"#line-%" PRIu64 "\">Line %" PRIu64 "</a>", line, line);
  words_drain_markup(&report->html, "<code class=\"faint\">", &excerpt, "</code></h3>\n");
  buffer_free(&excerpt);
}

static bool write_graph(Report *report, const Element *element, uint64_t position, Error *error) {
  GraphId id = element_graph(element, position);
  const Graph *graph = archive_graph(report->archive, id, error);
  if (!graph) return false;
  Buffer title = {0};
  member_title(&title, element, position, id, graph);
  report_text(report, "<figure><figcaption class=\"faint\">", buffer_string(&title), "</figcaption>\n");
  Canvas canvas = {.options = report->picture_options};
  draw_graph(&canvas, graph, archive_kinds(report->archive));
  bool drawn = report_canvas(report, &canvas, buffer_string(&title));
  if (drawn) buffer_print(&report->html, "<details><summary>As text</summary>");
  report_listing(report, graph);
  buffer_print(&report->html, drawn ? "</details></figure>\n" : "</figure>\n");
  buffer_free(&title);
  return true;
}

static bool write_graphs(Report *report, const json_t *event, Error *error) {
  Grape *grape = archive_result(report->archive, report->run->id, field_number(event, "grape"), error);
  bool written = grape != NULL;
  if (written && grape->space && grape->last->size) {
    Canvas canvas = {0};
    written = draw_space(&canvas, report->archive, grape, error);
    report_canvas(report, &canvas, "the states and transitions");
  }
  buffer_print(&report->html, "<div class=\"graphs\">\n");
  for (uint64_t i = 0; written && i < RESULT_GRAPHS && i < grape->last->size; i++)
    written = write_graph(report, grape->last, i, error);
  buffer_print(&report->html, "</div>\n");
  grape_release(grape);
  return written || report_excuse(report, error);
}

// That of the chosen event is the page's own trace.
static bool write_path(Report *report, const json_t *event, bool chosen, Error *error) {
  if (chosen) {
    buffer_print(&report->html, "<p>The <a href=\"#trace\">trace</a> below steps through this path.</p>\n");
    return true;
  }
  Grape *grape = archive_result(report->archive, report->run->id, field_number(event, "grape"), error);
  bool written =
      grape && (!grape->last->size || report_trace(report, element_graph(grape->last, 0), event, false, error));
  grape_release(grape);
  return written;
}

static void write_rows(Report *report, const json_t *json) {
  const json_t *matches = json_object_get(json, "matches");
  buffer_print(&report->html, "<div class=\"scroll\">");
  present_matches(matches, RESULT_ROWS_SHOWN, true, &report->html);
  buffer_print(&report->html, "</div>\n");
  size_t shown = json_array_size(matches) < RESULT_ROWS_SHOWN ? json_array_size(matches) : RESULT_ROWS_SHOWN;
  if (shown < field_number(json, "rows"))
    buffer_printf(&report->html, "<p class=\"faint\">Cut down to the first %zu rows.</p>\n", shown);
}

static bool write_result(Report *report, const json_t *event, size_t serial, bool with_graphs, Error *error) {
  start_card(report, event, "result");
  Buffer text = {0};
  describe_result(&text, event);
  words_drain_markup(&report->html, "<pre>", &text, "</pre>\n");
  buffer_free(&text);
  bool written = true;
  if (result_kind(event) == RESULT_GRAPE) {
    if (!json_object_get(json_object_get(event, "json"), "states")) report_chart(report, event, serial);
    written = !with_graphs || write_graphs(report, event, error);
  } else if (result_kind(event) == RESULT_ROWS) {
    write_rows(report, json_object_get(event, "json"));
  }
  buffer_print(&report->html, "</article>\n");
  return written;
}

static bool is_shown(const json_t *event) {
  return field_is(event, "event", "result") ? result_kind(event) != RESULT_NOTHING : *field_text(event, "text") != '\0';
}

bool report_results(Report *report, const json_t *chosen, Error *error) {
  size_t shown = 0, left_out = 0, grapes = 0;
  size_t count = json_array_size(report->run->events);
  for (size_t i = 0; i < count; i++) {
    const json_t *event = json_array_get(report->run->events, i);
    if (!is_shown(event)) continue;
    // The last event of a failed run is its error.
    if (shown >= MOST_EVENTS && event != chosen && i + 1 < count) {
      left_out++;
      continue;
    }
    shown++;
    if (field_is(event, "event", "result")) {
      grapes += json_object_get(event, "grape") != NULL;
      if (!write_result(report, event, i, grapes <= MOST_DRAWN_RESULTS || event == chosen, error)) return false;
    } else if (field_is(event, "event", "error")) {
      start_card(report, event, "error");
      report_text(report, "<pre>", field_text(event, "text"), "</pre></article>\n");
    } else {
      report_text(report, field_is(event, "event", "note") ? "<pre class=\"faint\">" : "<pre>",
                  field_text(event, "text"), "</pre>\n");
    }
    if (event_has_path(event) && (grapes <= MOST_DRAWN_RESULTS || event == chosen) &&
        !write_path(report, event, event == chosen, error))
      return false;
  }
  if (left_out) buffer_printf(&report->html, "<p class=\"faint\">Cut down: %zu more are not shown.</p>\n", left_out);
  if (shown == 0) buffer_print(&report->html, "<p class=\"faint\">The run has reported no result.</p>\n");
  return true;
}
