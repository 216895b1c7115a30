// `pergola trace`: the derivations that led to one graph.
#include "client/look/commands/output.h"
#include "client/look/picture/draw.h"
#include "client/look/text/graph_text.h"
#include "client/look/text/loop_text.h"
#include "client/look/text/replay_text.h"
#include "client/look/text/words.h"

#include <inttypes.h>
#include <stdlib.h>

enum { PAGE_STEPS = 50, PICTURE_STEPS = 12, END_ITEMS = 40 };

typedef struct {
  uint64_t position; // in the element
  GraphId graph;
  GraphIds lineage; // step n made items[n]
  uint64_t step_count;
  Loop loop;
  Page page; // of steps
} Trace;

static bool trace_find(Subject *subject, uint64_t usual_size, Trace *trace, Error *error) {
  *trace = (Trace){0};
  bool found = subject_member(subject, &trace->position, &trace->graph, error) &&
               lineage_of(subject->archive, trace->graph, &trace->lineage, error) &&
               page_choose(subject->options, trace->lineage.count - 1, usual_size, &trace->page, error);
  if (!found) {
    free(trace->lineage.items);
    return false;
  }
  trace->step_count = trace->lineage.count - 1;
  trace->loop = loop_of(subject->event, &trace->lineage);
  return true;
}

static void write_summary(Buffer *out, const Subject *subject, const Trace *trace) {
  words_count(out, trace->step_count, "derivation");
  buffer_printf(out, " from #%" PRIu64 " to #%" PRIu64, trace->lineage.items[0], trace->graph);
  if (trace->loop.after) {
    buffer_print(out, "; ");
    loop_text(out, trace->loop);
  }
  if (subject->element->size == 1) return;
  buffer_print(out, ", which is graph ");
  words_number(out, trace->position + 1);
  buffer_print(out, " of ");
  words_number(out, subject->element->size);
}

static bool write_end(Buffer *text, Archive *archive, const char *which, GraphId id, Error *error) {
  Element alone = {.size = 1, .spans = {.items = &(Span){.first = id, .count = 1}, .count = 1}};
  buffer_printf(text, "\n%s ", which);
  return members_text(text, archive, &alone, 0, 1, END_ITEMS, error);
}

static bool write_step(Buffer *text, Archive *archive, GraphId id, uint64_t step, Replay *replay, Error *error) {
  if (!replay_next(archive, id, replay, error)) return false;
  buffer_byte(text, '\n');
  replay_title(text, replay, step);
  buffer_byte(text, '\n');
  replay_text(text, replay);
  return true;
}

static bool print_text(Subject *subject, Error *error) {
  Trace trace;
  if (!trace_find(subject, PAGE_STEPS, &trace, error)) return false;
  Buffer text = {0};
  output_text_start(subject, &text);
  buffer_print(&text, ": ");
  write_summary(&text, subject, &trace);
  buffer_byte(&text, '\n');

  uint64_t last = trace.page.first + trace.page.count;
  bool written = trace.page.first || write_end(&text, subject->archive, "start", trace.lineage.items[0], error);
  Replay replay = {0};
  for (uint64_t step = trace.page.first + 1; written && step <= last; step++) {
    if (loop_begins_with(trace.loop, step)) buffer_print(&text, "\n" LOOP_BEGINS "\n");
    written = write_step(&text, subject->archive, trace.lineage.items[step], step, &replay, error);
  }
  replay_free(&replay);
  if (written && last && last == trace.step_count)
    written = write_end(&text, subject->archive, "final", trace.graph, error);
  free(trace.lineage.items);
  return output_text_finish(&text, written, trace.page, error);
}

static bool print_json(Subject *subject, Error *error) {
  Trace trace;
  if (!trace_find(subject, PAGE_STEPS, &trace, error)) return false;
  JsonStream stream =
      output_json_start(subject,
                        json_pack("{sI sI sI sI sI}", "element", (json_int_t)subject->element_number, "member",
                                  (json_int_t)trace.position + 1, "graph", (json_int_t)trace.graph, "start",
                                  (json_int_t)trace.lineage.items[0], "derivations", (json_int_t)trace.step_count),
                        trace.page);
  if (trace.loop.after) buffer_printf(&stream.text, ", \"loop_after\": %" PRIu64, trace.loop.stem);
  buffer_print(&stream.text, ", \"steps\": [");
  bool written = true;
  Replay replay = {0};
  for (uint64_t i = 0; written && i < trace.page.count; i++) {
    uint64_t step = trace.page.first + i + 1;
    if (i) buffer_print(&stream.text, ", ");
    written = replay_next(subject->archive, trace.lineage.items[step], &replay, error) &&
              replay_json(&stream, &replay, step, error);
  }
  replay_free(&replay);
  buffer_byte(&stream.text, ']');
  free(trace.lineage.items);
  return output_json_finish(&stream, written, error);
}

static bool write_picture(Subject *subject, Error *error) {
  Trace trace;
  if (!trace_find(subject, PICTURE_STEPS, &trace, error)) return false;
  Canvas canvas = output_picture_start(subject, trace.page);
  write_summary(&canvas.notes.line, subject, &trace);
  card_remark(&canvas.notes);
  bool drawn = draw_trace(&canvas, subject->archive, &trace.lineage, trace.page.first, trace.page.count, error);
  free(trace.lineage.items);
  return output_picture_finish(subject, &canvas, drawn, "trace of ", error);
}

bool look_trace(Link *link, const LookOptions *options, Error *error) {
  return output_subject(link, options, (Outputs){print_text, print_json, write_picture}, error);
}
