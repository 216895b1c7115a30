#include "tests/unit/worker/shard_rig.h"

#include "proto/rule/codec.h"
#include "tests/unit/unit.h"

void rig_open(Rig *rig, uint64_t seed) {
  *rig = (Rig){.seed = seed, .next_id = 1};
  desk_open(&rig->desk, seed);
  rig->certifier = certifier_new(&rig->desk.stop);
  for (size_t i = 0; i < COUNT_OF(rig->engines); i++) rig->engines[i] = engine_new(&rig->desk.stop);
}

void rig_close(Rig *rig) {
  for (size_t i = 0; i < COUNT_OF(rig->engines); i++) engine_destroy(rig->engines[i]);
  certifier_destroy(rig->certifier);
  free(rig->blocks.items);
  desk_close(&rig->desk);
}

static GraphId keep_block(Rig *rig, Slice bytes) {
  BlockHeader header;
  require(block_header(bytes, &header));
  vector_push(&rig->blocks, (Block){rig->next_id, slice_copy(&rig->desk.arena, bytes)});
  rig->bytes += bytes.size;
  rig->next_id += header.count;
  return rig->next_id - header.count;
}

GraphId rig_plant(Rig *rig, const Graph *graphs, uint32_t count) {
  BlockWriter *writer = block_writer_new();
  Patch patch = {0};
  Buffer bytes = {0};
  block_writer_start(writer, rig->desk.runtime.kinds, 0, 0);
  for (uint32_t i = 0; i < count; i++) {
    patch_between(&patch, i ? &graphs[i - 1] : &(Graph){0}, &graphs[i]);
    block_writer_add(writer, &patch, &(Derivation){0});
  }
  block_writer_finish(writer, &bytes);
  GraphId first = keep_block(rig, buffer_slice(&bytes));
  buffer_free(&bytes);
  patch_free(&patch);
  block_writer_destroy(writer);
  return first;
}

static size_t place_of_block(const Rig *rig, GraphId id) {
  size_t place = rig->blocks.count - 1;
  while (rig->blocks.items[place].first > id) place--;
  return place;
}

static bool find(void *context, GraphId id, Block *block, Error *error) {
  (void)error;
  const Rig *rig = context;
  *block = rig->blocks.items[place_of_block(rig, id)];
  return true;
}

Graph rig_graph(Rig *rig, GraphId id) {
  Graph graph = {0};
  Error error;
  require(block_load_graph((BlockSource){find, rig}, id, rig->desk.runtime.kinds, &graph, &error));
  return graph;
}

Derivation rig_derivation(Rig *rig, GraphId id) {
  Block block = rig->blocks.items[place_of_block(rig, id)];
  BlockReader *reader = block_reader_new();
  BlockHeader header;
  Derivation derivation = {0};
  require(block_reader_open(reader, block.bytes, rig->desk.runtime.kinds, &header));
  for (GraphId at = block.first; at <= id; at++) require(block_reader_derivation(reader, &derivation));
  derivation.bindings = arena_copy(&rig->desk.arena, derivation.bindings, derivation.binding_count, sizeof(uint32_t));
  block_reader_destroy(reader);
  return derivation;
}

Hash rig_certify(Rig *rig, const Graph *graph) {
  Hash certificate;
  require(certify(rig->certifier, graph, rig->desk.runtime.kinds, &certificate));
  return certificate;
}

Shard rig_shard(Rig *rig, const Stage *stage, const GraphId *members, size_t count, bool with_bases) {
  Arena *arena = &rig->desk.arena;
  Buffer bytes = {0};
  stage_encode(&bytes, stage);
  IdRange *ranges = arena_new(arena, count, sizeof *ranges);
  Block *blocks = arena_new(arena, with_bases ? rig->blocks.count : count, sizeof *blocks);
  bool *wanted = memory_new(rig->blocks.count, sizeof *wanted);
  Shard shard = {.ticket = 9,
                 .stage = slice_copy(arena, buffer_slice(&bytes)),
                 .ranges = ranges,
                 .blocks = blocks,
                 .max_outputs = UINT64_MAX,
                 .max_microseconds = UINT64_MAX};
  for (size_t i = 0; i < count; i++) {
    if (i && members[i] == members[i - 1] + 1)
      ranges[shard.range_count - 1].count++;
    else
      ranges[shard.range_count++] = (IdRange){members[i], 1};
    wanted[place_of_block(rig, members[i])] = true;
  }
  for (size_t i = 0; i < rig->blocks.count; i++)
    if (with_bases || wanted[i]) blocks[shard.block_count++] = rig->blocks.items[i];
  free(wanted);
  buffer_free(&bytes);
  return shard;
}

typedef struct {
  Rig *rig;
  const Stage *stage;
  Outcome outcome;
  IdMap seen; // certificates, by their low halves
  size_t done;
  Slice resume;
  // An offer waits while the next shard is answered, as it does on a busy worker.
  Engine *offering;
  Offer *offer;
  Buffer verdict;
} Drive;

static void keep_successors(Drive *drive, const Answer *answer) {
  for (size_t i = 0; i < answer->block_count; i++)
    for (GraphId id = keep_block(drive->rig, answer->blocks[i]); id < drive->rig->next_id; id++)
      vector_push(&drive->outcome.kept, id);
  if (drive->outcome.goal == GOAL_ABSENT) drive->outcome.goal = answer->goal;
}

static void settle_offer(Drive *drive) {
  if (!drive->offer) return;
  Answer answer;
  require(engine_finish(drive->offering, drive->offer, buffer_slice(&drive->verdict), &answer) && !answer.failed);
  keep_successors(drive, &answer);
  drive->offer = NULL;
}

static void judge(Drive *drive, Slice certificates) {
  drive->verdict.size = 0;
  for (size_t i = 0; i < certificates.size / sizeof(Hash); i++) {
    Hash certificate;
    memcpy(&certificate, certificates.data + i * sizeof certificate, sizeof certificate);
    if (i % 8 == 0) buffer_byte(&drive->verdict, 0);
    if ((*id_map_insert(&drive->seen, certificate.low))++ == 0) bit_set(drive->verdict.data, i);
  }
}

static void keep_data(Drive *drive, const Answer *answer) {
  Buffer *data = &drive->outcome.data;
  switch (drive->stage->kind) {
  case STAGE_FILTER:
    for (size_t i = 0; i < answer->finished; i++) buffer_byte(data, bit_get(answer->data.data, i));
    break;
  case STAGE_QUERY:
    for (Cursor in = cursor_over(answer->data); cursor_left(&in);) {
      buffer_varint(data, drive->done + cursor_varint(&in));
      buffer_sized(data, cursor_sized(&in));
    }
    break;
  case STAGE_CERTIFY: buffer_append(data, answer->certificates.data, answer->certificates.size); break;
  default: buffer_append(data, answer->data.data, answer->data.size);
  }
}

static void run_shard(Drive *drive, const GraphId *members, size_t count, bool split) {
  Rig *rig = drive->rig;
  Engine *engine = rig->engines[split && random_below(&rig->seed, 2)];
  Answer answer = {0};
  Offer *offer;
  for (int sending = 0; sending == 0 || answer.missed; sending++) {
    require(sending < 2);
    Shard shard = rig_shard(rig, drive->stage, members, count, answer.missed);
    shard.resume = drive->resume;
    if (split) shard.max_outputs = 1 + random_below(&rig->seed, 6);
    if (split && random_below(&rig->seed, 4) == 0) shard.max_microseconds = 0;
    require(engine_answer(engine, &shard, &answer, &offer) && answer.ticket == shard.ticket);
    assert_true(!offer || answer.certificates.size / sizeof(Hash) <= shard.max_outputs);
    rig->misses += answer.missed;
  }
  Outcome *outcome = &drive->outcome;
  outcome->shards++;
  outcome->failed = answer.failed;
  outcome->error = answer.error;
  if (answer.failed) return;
  outcome->derived += answer.derived;
  outcome->passed += answer.passed;
  keep_data(drive, &answer);
  keep_successors(drive, &answer);
  drive->done += answer.finished;
  drive->resume = slice_copy(&rig->desk.arena, answer.resume);
  Slice certificates = slice_copy(&rig->desk.arena, answer.certificates);
  settle_offer(drive);
  drive->offering = engine;
  drive->offer = offer;
  if (offer) judge(drive, certificates);
}

Outcome rig_run(Rig *rig, const Stage *stage, const GraphId *members, size_t count, bool split) {
  Drive drive = {.rig = rig, .stage = stage};
  while (drive.done < count && !drive.outcome.failed &&
         !(stage->kind == STAGE_FIND && drive.outcome.goal == GOAL_FOUND)) {
    size_t size = split ? 1 + random_below(&rig->seed, 4) : count;
    run_shard(&drive, members + drive.done, size < count - drive.done ? size : count - drive.done, split);
  }
  settle_offer(&drive);
  id_map_free(&drive.seen);
  buffer_free(&drive.verdict);
  return drive.outcome;
}

void outcome_free(Outcome *outcome) {
  free(outcome->kept.items);
  buffer_free(&outcome->data);
}
