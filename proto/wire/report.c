// entry = kind [first count | part rounds]
#include "proto/wire/report.h"

static void write_graphs(Report *report) {
  if (!report->count) return;
  buffer_varint(&report->bytes, ENTRY_GRAPHS);
  buffer_varint(&report->bytes, report->first);
  buffer_varint(&report->bytes, report->count);
  report->count = 0;
}

void report_add_graph(Report *report, GraphId graph) {
  if (graph != report->first + report->count) write_graphs(report);
  if (report->count++ == 0) report->first = graph;
}

void report_close_group(Report *report, EntryKind kind, Milestone milestone) {
  write_graphs(report);
  buffer_varint(&report->bytes, kind);
  if (kind < ENTRY_PAUSED) return;
  buffer_varint(&report->bytes, milestone.part);
  buffer_varint(&report->bytes, milestone.rounds);
}

Slice report_finish(Report *report) {
  write_graphs(report);
  Slice bytes = buffer_slice(&report->bytes);
  report->bytes.size = 0;
  return bytes;
}

bool report_read(Cursor *in, ReportEntry *entry) {
  if (!cursor_left(in)) return false;
  *entry = (ReportEntry){.kind = (EntryKind)cursor_below(in, ENTRY_STUCK + 1)};
  if (entry->kind == ENTRY_GRAPHS) {
    entry->first = cursor_varint(in);
    entry->count = cursor_varint(in);
    if (!entry->first || entry->first > INT64_MAX || entry->count > INT32_MAX) cursor_fail(in);
  } else if (entry->kind >= ENTRY_PAUSED) {
    entry->milestone.part = cursor_varint(in);
    entry->milestone.rounds = cursor_varint(in);
  }
  return !in->failed;
}
