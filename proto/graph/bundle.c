#include "proto/graph/bundle.h"

#include "proto/base/limits.h"

#include <inttypes.h>
#include <stdlib.h>

CallId label_call(Slice label, size_t place) {
  CallId call;
  memcpy(&call, label.data + place * sizeof call, sizeof call);
  return call;
}

bool label_text(Buffer *out, Slice label, CallSource calls, void (*write)(Buffer *out, Call call), Error *error) {
  size_t start = out->size;
  if (!label.size) buffer_print(out, "skip");
  for (size_t i = 0; i < label_length(label); i++) {
    Call call;
    if (!calls.find(calls.context, label_call(label, i), &call, error)) return false;
    if (i) buffer_print(out, "; ");
    write(out, call);
    if (out->size - start > LIMIT_STRING_BYTES)
      return FAIL(error, STATUS_FAILED, "the label of a transition is longer than the limit of %d MB",
                  LIMIT_STRING_BYTES >> 20);
  }
  return true;
}

uint32_t label_table_add(LabelTable *table, Slice label) {
  uint64_t *known = id_map_insert(&table->numbers, hash64(label) | 1);
  if (!*known) {
    vector_push(&table->labels, slice_copy(&table->arena, label));
    *known = table->labels.count;
  }
  return (uint32_t)*known - 1;
}

void label_table_write(const LabelTable *table, Buffer *out) {
  for (size_t i = 0; i < table->labels.count; i++) {
    buffer_varint(out, label_length(table->labels.items[i]));
    buffer_append(out, table->labels.items[i].data, table->labels.items[i].size);
  }
}

bool label_table_read(LabelTable *table, Slice labels, Numbers *numbers) {
  Cursor in = cursor_over(labels);
  for (numbers->count = 0; cursor_left(&in);)
    vector_push(numbers, label_table_add(table, cursor_take(&in, cursor_count(&in) * sizeof(CallId))));
  return !in.failed;
}

void label_table_free(LabelTable *table) {
  free(table->labels.items);
  id_map_free(&table->numbers);
  arena_free(&table->arena);
}

void bundle_finish(BundleWriter *writer, Buffer *out) {
  Buffer labels = {0};
  label_table_write(&writer->labels, &labels);
  buffer_sized(out, buffer_slice(&labels));
  buffer_free(&labels);
  buffer_append(out, writer->body.data, writer->body.size);
  label_table_free(&writer->labels);
  buffer_free(&writer->body);
}

void bundle_open(BundleReader *reader, Slice bundle) {
  reader->in = cursor_over(bundle);
  reader->least_source = reader->source;
  reader->source = reader->target = 0;
  if (!label_table_read(&reader->labels, cursor_sized(&reader->in), &reader->numbers)) cursor_fail(&reader->in);
}

void bundle_reader_free(BundleReader *reader) {
  label_table_free(&reader->labels);
  free(reader->numbers.items);
}

bool space_damaged(const StateSpace *space, Error *error) {
  return FAIL(error, STATUS_UNAVAILABLE, "the store is damaged: the transitions of space %" PRIu64 " cannot be read",
              space->anchor);
}

bool bundles_read(BundleSource source, const StateSpace *space, BundleReader *reader,
                  bool (*read)(void *context, BundleReader *reader, Error *error), void *context, Error *error) {
  Buffer bundle = {0};
  bool ok = true;
  reader->source = 0;
  for (uint64_t i = 0; ok && i < space->bundles; i++) {
    if (!(ok = source.find(source.context, space->anchor, i, &bundle, error))) break;
    bundle_open(reader, buffer_slice(&bundle));
    ok = read(context, reader, error) && (!reader->in.failed || space_damaged(space, error));
  }
  buffer_free(&bundle);
  return ok;
}
