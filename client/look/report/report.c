#include "client/look/report/report.h"

#include "client/look/picture/render.h"
#include "client/look/text/graph_text.h"
#include "client/look/text/words.h"
#include "proto/base/system.h"

#include <sodium.h>

enum { PICTURE_SECONDS = 10, LISTED_ITEMS = 100 };

void report_text(Report *report, const char *before, const char *text, const char *after) {
  buffer_print(&report->html, before);
  words_markup(&report->html, text);
  buffer_print(&report->html, after);
}

void report_base64(Buffer *out, Slice bytes) {
  size_t room = sodium_base64_ENCODED_LEN(bytes.size, sodium_base64_VARIANT_ORIGINAL);
  sodium_bin2base64((char *)buffer_room(out, room), room, bytes.data, bytes.size, sodium_base64_VARIANT_ORIGINAL);
  out->size += room - 1;
}

// As an image, the SVG can neither run anything nor clash with the page's ids and styles.
static bool write_image(Report *report, const Picture *picture) {
  if (*signals_pending(link_signals(archive_link(report->archive)))) return false;
  if (report->drawing_seconds <= 0) {
    if (!report->trouble.size) buffer_print(&report->trouble, "Graphviz used up the time that a report gives it");
    return false;
  }
  Buffer svg = {0};
  Error error;
  double start = clock_now();
  bool drawn = graphviz_render(buffer_slice(&picture->dot), "svg", PICTURE_SECONDS, &svg, &error);
  report->drawing_seconds -= clock_now() - start;
  if (drawn) {
    report_text(report, "<img alt=\"", picture->caption, "\" src=\"data:image/svg+xml;base64,");
    report_base64(&report->html, buffer_slice(&svg));
    buffer_print(&report->html, "\">\n");
  } else if (!report->trouble.size) {
    buffer_print(&report->trouble, error.message);
  }
  buffer_free(&svg);
  return drawn;
}

bool report_canvas(Report *report, Canvas *canvas, const char *description) {
  Pictures pictures = {0};
  canvas->untitled = true;
  canvas_finish(canvas, true, "picture", description, &pictures);
  bool drawn = write_image(report, &pictures.items[0]);
  pictures_free(&pictures);
  return drawn;
}

void report_listing(Report *report, const Graph *graph) {
  Buffer text = {0};
  graph_text(&text, graph, archive_kinds(report->archive), 0, LISTED_ITEMS, true);
  if (graph_items(graph) > LISTED_ITEMS) {
    buffer_print(&text, "  … and ");
    words_number(&text, graph_items(graph) - LISTED_ITEMS);
    buffer_print(&text, " more nodes and edges\n");
  }
  words_drain_markup(&report->html, "<pre>", &text, "</pre>\n");
  buffer_free(&text);
}

bool report_excuse(Report *report, Error *error) {
  if (!run_record_explains(report->run, error)) return false;
  report_text(report, "<p class=\"faint\">Not shown: ", error->message, ".</p>\n");
  return true;
}
