// What the store holds and the wire carries: each input is tried as a packed block, a segment, a grape, a bundle, a
// call and a schema.
#include "proto/graph/bundle.h"
#include "proto/graph/packed.h"
#include "proto/rule/codec.h"
#include "store/segment.h"
#include "tests/fuzz/fuzz.h"
#include "worker/certify/certifier.h"

enum { GRAPHS_CERTIFIED = 4 };

static void try_graphs(BlockReader *reader, const BlockHeader *header, Kinds *kinds) {
  atomic_bool stop = false;
  Certifier *certifier = certifier_new(&stop);
  Graph graph = {0};
  for (uint32_t i = 0; i < header->count && block_reader_advance(reader, &graph); i++) {
    ensure_graph(&graph, kinds);
    if (i >= GRAPHS_CERTIFIED) continue;
    Hash certificate;
    ensure(certify(certifier, &graph, kinds, &certificate) && hash_known(certificate));
    json_t *json = graph_json(&graph, kinds);
    Buffer text = {0};
    json_text(&text, json);
    ensure(text.size > 0);
    buffer_free(&text);
    json_decref(json);
  }
  graph_free(&graph);
  certifier_destroy(certifier);
}

static void try_block(Slice bytes) {
  GraphId parents[BLOCK_MAX_GRAPHS];
  CallId calls[BLOCK_MAX_GRAPHS];
  bool has_lineage = block_parents(bytes, parents, calls);
  Kinds *kinds = kinds_new();
  BlockReader *reader = block_reader_new();
  BlockHeader header;
  if (block_reader_open(reader, bytes, kinds, &header)) {
    Derivation derivation;
    for (uint32_t i = 0; i < header.count && block_reader_derivation(reader, &derivation); i++)
      ensure(!has_lineage || (derivation.parent == parents[i] && derivation.call == calls[i]));
    try_graphs(reader, &header, kinds);
  }
  block_reader_destroy(reader);
  kinds_destroy(kinds);
}

static void try_packed(Slice bytes) {
  Packer packer = {0};
  Buffer room = {0};
  Block packed = {1000, bytes};
  Slice plain;
  BlockHeader promised, header;
  if (block_unpack(&packer, packed, &room, &plain) && block_header(plain, &header)) {
    ensure(packed_header(packed, &promised) && promised.count == header.count && promised.base == header.base);
    try_block(plain);
  }
  buffer_free(&room);
  packer_free(&packer);
}

static void try_segment(Slice bytes) {
  Segment segment = {0};
  buffer_append(&segment.bytes, bytes.data, bytes.size);
  SegmentEntry entry;
  if (segment_survey(&segment)) {
    ensure(segment_seek(bytes, 0, &entry) && entry.block.first == segment.first);
    ensure(segment_seek(bytes, segment.end - 1, &entry) && entry.block.first + entry.count == segment.end);
    ensure(!segment_seek(bytes, segment.end, &entry));
  }
  buffer_free(&segment.bytes);
}

static void try_grape(Slice bytes) {
  Grape *grape = grape_decode(bytes);
  if (!grape) return;
  Buffer encoded = {0};
  grape_encode(&encoded, grape);
  Grape *again = grape_decode(buffer_slice(&encoded));
  ensure(again && grape_equal(grape, again));
  grape_release(again);
  grape_release(grape);
  buffer_free(&encoded);
}

// What can be read of it is within bounds, and is read again from what it is written as.
static void try_bundle(Slice bytes) {
  enum { STATES = 1000 };
  BundleReader first = {.state_count = STATES}, second = {.state_count = STATES};
  BundleWriter writer = {0};
  Buffer written = {0};
  Transition a, b;
  for (bundle_open(&first, bytes); bundle_next(&first, &a); bundle_add(&writer, a)) {
    ensure(a.source < STATES && a.target < STATES && a.label < first.labels.labels.count);
    a.label = label_table_add(&writer.labels, first.labels.labels.items[a.label]);
  }
  bundle_finish(&writer, &written);
  first.source = 0;
  bundle_open(&first, bytes);
  for (bundle_open(&second, buffer_slice(&written)); bundle_next(&first, &a);)
    ensure(bundle_next(&second, &b) && a.source == b.source && a.target == b.target &&
           slice_equal(first.labels.labels.items[a.label], second.labels.labels.items[b.label]));
  ensure(cursor_finished(&second.in));
  bundle_reader_free(&first);
  bundle_reader_free(&second);
  buffer_free(&written);
}

// Whatever decodes must encode to bytes that decode and encode to themselves, and be safe to print.
static void try_call(Slice bytes, Arena *arena) {
  Call call;
  if (!call_decode(bytes, arena, &call)) return;
  Buffer first = {0}, second = {0}, text = {0};
  call_encode(&first, call);
  ensure(call_decode(buffer_slice(&first), arena, &call));
  call_encode(&second, call);
  ensure(slice_equal(buffer_slice(&first), buffer_slice(&second)));
  call_text(&text, call);
  ensure_printable(&text);
  buffer_free(&first);
  buffer_free(&second);
  buffer_free(&text);
}

static void try_schema(Slice bytes, Arena *arena) {
  TestList tests, again;
  if (!tests_decode(bytes, arena, &tests)) return;
  Buffer encoded = {0}, text = {0};
  tests_encode(&encoded, tests);
  ensure(tests_decode(buffer_slice(&encoded), arena, &again) && schema_id(tests) == schema_id(again));
  for (uint32_t i = 0; i < tests.count; i++) test_text(&text, &tests.tests[i]);
  ensure_printable(&text);
  buffer_free(&encoded);
  buffer_free(&text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  Slice bytes = {data, size};
  Arena arena = {0};
  try_packed(bytes);
  try_segment(bytes);
  try_grape(bytes);
  try_bundle(bytes);
  try_call(bytes, &arena);
  try_schema(bytes, &arena);
  arena_free(&arena);
  return 0;
}
