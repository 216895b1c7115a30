#include "client/look/fetch/aldebaran.h"

#include "proto/base/system.h"
#include "proto/base/text.h"

#include <inttypes.h>
#include <stdlib.h>

typedef struct {
  Archive *archive;
  const StateSpace *space;
  BundleReader reader;
  uint64_t bundles, transitions; // written
  VECTOR(Slice) texts;           // of the labels
  Arena arena;
  Buffer bundle, text;
  bool begun;
} Writing;

// As these tools write an action: `move('P', 2)`.
static void write_action(Buffer *out, Call call) {
  text_printable(out, call.definition->name, false);
  for (uint32_t i = 0; i < call.definition->parameter_count; i++) {
    buffer_print(out, i ? ", " : "(");
    value_literal(out, call.arguments[i]);
  }
  if (call.definition->parameter_count) buffer_byte(out, ')');
}

// The format has no way to put a double quote in a label, and mCRL2 cuts one at each bar.
static bool add_text(Writing *writing, Slice label, Error *error) {
  Buffer plain = {0}, quoted = {0};
  bool ok = label_text(&plain, label, archive_calls(writing->archive), write_action, error);
  buffer_print(&quoted, ",\"");
  for (size_t i = 0; i < plain.size; i++)
    if (plain.data[i] == '"' || plain.data[i] == '|')
      buffer_printf(&quoted, "\\u%04x", plain.data[i]);
    else
      buffer_byte(&quoted, plain.data[i]);
  buffer_print(&quoted, "\",");
  vector_push(&writing->texts, slice_copy(&writing->arena, buffer_slice(&quoted)));
  buffer_free(&plain);
  buffer_free(&quoted);
  return ok;
}

static void write_number(Buffer *out, uint32_t number) {
  char digits[10], *first = digits + sizeof digits;
  do *--first = (char)('0' + number % 10);
  while (number /= 10);
  buffer_append(out, first, (size_t)(digits + sizeof digits - first));
}

static bool write_bundle(Writing *writing, Error *error) {
  BundleSource source = archive_bundles(writing->archive);
  BundleReader *reader = &writing->reader;
  if (!signals_check(link_signals(archive_link(writing->archive)), error) ||
      !source.find(source.context, writing->space->anchor, writing->bundles++, &writing->bundle, error))
    return false;
  bundle_open(reader, buffer_slice(&writing->bundle));
  while (writing->texts.count < reader->labels.labels.count)
    if (!add_text(writing, reader->labels.labels.items[writing->texts.count], error)) return false;
  for (Transition transition; bundle_next(reader, &transition); writing->transitions++) {
    buffer_byte(&writing->text, '(');
    write_number(&writing->text, transition.source);
    buffer_append(&writing->text, writing->texts.items[transition.label].data,
                  writing->texts.items[transition.label].size);
    write_number(&writing->text, transition.target);
    buffer_append(&writing->text, ")\n", 2);
  }
  return !reader->in.failed || space_damaged(writing->space, error);
}

// The format has just one initial state. For any other number, one is added after the last.
static bool write_heading(Writing *writing) {
  uint64_t states = writing->reader.state_count, starts = writing->space->starts;
  bool added = starts != 1;
  buffer_printf(&writing->text, "des (%" PRIu64 ",%" PRIu64 ",%" PRIu64 ")\n", added ? states : 0,
                writing->space->transitions + (added ? starts : 0), states + added);
  for (uint64_t start = 0; added && start < starts; start++)
    buffer_printf(&writing->text, "(%" PRIu64 ",\"start\",%" PRIu64 ")\n", states, start);
  return true;
}

static bool next_piece(void *context, Slice *piece, Error *error) {
  Writing *writing = context;
  writing->text.size = 0;
  if (!writing->begun) writing->begun = write_heading(writing);
  while (!writing->text.size && writing->bundles < writing->space->bundles)
    if (!write_bundle(writing, error)) return false;
  *piece = buffer_slice(&writing->text);
  return piece->size || writing->transitions == writing->space->transitions || space_damaged(writing->space, error);
}

bool aldebaran_write(Archive *archive, const Grape *grape, const char *path, Buffer *notes, Error *error) {
  Writing writing = {archive, grape->space, .reader.state_count = grape->last->size};
  bool written = file_write_pieces(path, (FilePieces){next_piece, &writing}, error);
  if (written && grape->space->starts != 1) {
    text_printable(notes, path, false);
    buffer_printf(notes,
                  ": the format has one initial state, so state %" PRIu64
                  " is added, with a \"start\" transition to each start state\n",
                  grape->last->size);
  }
  bundle_reader_free(&writing.reader);
  free(writing.texts.items);
  arena_free(&writing.arena);
  buffer_free(&writing.bundle);
  buffer_free(&writing.text);
  return written;
}
