// The page that `pergola report` writes, while it is being made. Each section has a file of its own.
#pragma once

#include "client/look/fetch/archive.h"
#include "client/look/fetch/run_record.h"
#include "client/look/picture/canvas.h"
#include "client/look/report/program.h"

typedef struct {
  Buffer html;
  Archive *archive;
  const RunRecord *run;
  PictureOptions picture_options;
  RunProgram program;
  VECTOR(const char *) lines; // of its text
  VECTOR(Call) traced_rules;  // that the trace has shown so far

  double drawing_seconds; // that Graphviz may still take
  Buffer trouble;         // why a picture is missing, if one is
} Report;

// Appends markup, then a user's text, then markup.
void report_text(Report *report, const char *before, const char *text, const char *after);
void report_base64(Buffer *out, Slice bytes);
// Appends the canvas as an image without a title, and frees it. `description` is for screen readers. False if Graphviz
// cannot give the image, and then `trouble` says why.
bool report_canvas(Report *report, Canvas *canvas, const char *description);
// Appends a graph's first nodes and edges as text.
void report_listing(Report *report, const Graph *graph);
// Whether a failure is only that `rollback` freed the graphs. If so, it says that on the page, which can go on.
bool report_excuse(Report *report, Error *error);

// A chart and a table of a "result" event's graphs and duplicates. `serial` makes its ids differ from other charts'.
void report_chart(Report *report, const json_t *event, size_t serial);
// What the run reported, in order. The `chosen` event is never left out.
bool report_results(Report *report, const json_t *chosen, Error *error);
// What each rule did and cost.
bool report_profile(Report *report, Error *error);
// The derivations that led to a graph of an event's grape. The arrow keys step through the page's own trace.
bool report_trace(Report *report, GraphId id, const json_t *event, bool pages_own, Error *error);
// The program's rules, constraints and queries.
void report_definitions(Report *report);
