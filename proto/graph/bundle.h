// Bundles: how the transitions of a state space are stored and sent. docs/store.md gives the bytes.
//
// A bundle is a stretch of transitions, in the order of their sources, with its own table of labels. States are named
// by their places in the space's element.
#pragma once

#include "proto/base/hash.h"
#include "proto/graph/grape.h"
#include "proto/rule/definition.h"

// A label is the calls that made a transition, in order, as packed CallId values. That of `skip` is empty.
static inline size_t label_length(Slice label) { return label.size / sizeof(CallId); }
CallId label_call(Slice label, size_t place);

// Finds a stored call, which must outlive its use.
typedef struct {
  bool (*find)(void *context, CallId id, Call *call, Error *error);
  void *context;
} CallSource;

// Appends the calls as `write` gives them, with "; " between them, or else "skip".
bool label_text(Buffer *out, Slice label, CallSource calls, void (*write)(Buffer *out, Call call), Error *error);

// Interns labels. All zeros is empty.
typedef struct {
  VECTOR(Slice) labels;
  IdMap numbers;
  Arena arena;
} LabelTable;

typedef VECTOR(uint32_t) Numbers;

uint32_t label_table_add(LabelTable *table, Slice label);
void label_table_write(const LabelTable *table, Buffer *out);
// Adds the labels that label_table_write wrote, and overwrites `numbers` with theirs in this table. False if they
// are malformed.
bool label_table_read(LabelTable *table, Slice labels, Numbers *numbers);
void label_table_free(LabelTable *table);

typedef struct {
  uint32_t source, label, target;
} Transition;

// All zeros is ready.
typedef struct {
  LabelTable labels;
  Buffer body;
  Transition last;
} BundleWriter;

// The label is a number of the writer's table, and the source is not below the one before.
static inline void bundle_add(BundleWriter *writer, Transition transition) {
  uint32_t gap = transition.source - writer->last.source;
  uint8_t *out = varint_write(buffer_room(&writer->body, 3 * (size_t)VARINT_MAX_BYTES),
                              2 * (uint64_t)transition.label + (gap > 0));
  if (gap) out = varint_write(out, gap);
  out = varint_write(out, zigzag((int64_t)transition.target - writer->last.target));
  writer->body.size = (size_t)(out - writer->body.data);
  writer->last = transition;
}
// Appends the bundle, and frees the writer.
void bundle_finish(BundleWriter *writer, Buffer *out);

// Goes through the bundles of a space in order. It is safe on any bytes. The owner sets the first field, and zeroes the
// rest.
typedef struct {
  uint64_t state_count;
  LabelTable labels; // of all the bundles so far
  Cursor in;         // `failed` is set if the bundle is malformed
  Numbers numbers;
  uint64_t source, target, least_source;
} BundleReader;

// The bytes must live while they are read.
void bundle_open(BundleReader *reader, Slice bundle);
// False after the bundle's last. The label is a number of the reader's table.
static inline bool bundle_next(BundleReader *reader, Transition *transition) {
  Cursor *in = &reader->in;
  if (!cursor_left(in)) return false;
  uint64_t code = cursor_varint(in);
  if (code % 2) reader->source += cursor_below(in, UINT32_MAX);
  reader->target += (uint64_t)unzigzag(cursor_varint(in));
  if (in->failed || code / 2 >= reader->numbers.count || reader->source < reader->least_source ||
      reader->source >= reader->state_count || reader->target >= reader->state_count)
    return cursor_fail(in);
  *transition = (Transition){(uint32_t)reader->source, reader->numbers.items[code / 2], (uint32_t)reader->target};
  return true;
}
void bundle_reader_free(BundleReader *reader);

// Finds a space's bundles. `out` is overwritten.
typedef struct {
  bool (*find)(void *context, GraphId anchor, uint64_t number, Buffer *out, Error *error);
  void *context;
} BundleSource;

// Opens each bundle of a space in turn, and has `read` go through it. Fails with STATUS_UNAVAILABLE if one is
// malformed.
bool bundles_read(BundleSource source, const StateSpace *space, BundleReader *reader,
                  bool (*read)(void *context, BundleReader *reader, Error *error), void *context, Error *error);
// Fills that error, and returns false.
bool space_damaged(const StateSpace *space, Error *error);
