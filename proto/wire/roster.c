// entry = kind [first count | part rounds]
#include "proto/wire/roster.h"

static void write_graphs(Roster *roster) {
  if (!roster->count) return;
  buffer_varint(&roster->bytes, ENTRY_GRAPHS);
  buffer_varint(&roster->bytes, roster->first);
  buffer_varint(&roster->bytes, roster->count);
  roster->count = 0;
}

void roster_add_graph(Roster *roster, GraphId graph) {
  if (graph != roster->first + roster->count) write_graphs(roster);
  if (roster->count++ == 0) roster->first = graph;
}

void roster_close_group(Roster *roster, EntryKind kind, Milestone milestone) {
  write_graphs(roster);
  buffer_varint(&roster->bytes, kind);
  if (kind < ENTRY_PAUSED) return;
  buffer_varint(&roster->bytes, milestone.part);
  buffer_varint(&roster->bytes, milestone.rounds);
}

Slice roster_finish(Roster *roster) {
  write_graphs(roster);
  Slice bytes = buffer_slice(&roster->bytes);
  roster->bytes.size = 0;
  return bytes;
}

bool roster_read(Cursor *in, RosterEntry *entry) {
  if (!cursor_left(in)) return false;
  *entry = (RosterEntry){.kind = (EntryKind)cursor_below(in, ENTRY_STUCK + 1)};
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
