#include "worker/forecast.h"

#include "proto/base/system.h"
#include "proto/graph/packed.h"
#include "worker/shard/sightings.h"
#include "worker/shard/sweep.h"

#include <stdlib.h>

// The members in a forecast, in widest rounds. That hides its messages, and it is still in the cache when it is read.
enum { FORECAST_WIDTHS = 8 };

typedef struct {
  Engine *engine;
  Buffer *rounds;
  Draft draft;
  Sightings known;
  Buffer guess;

  // The successors of the latest round, as the members of the next.
  IdRange members;
  VECTOR(Block) blocks;
  Buffer block_bytes;
} Forecaster;

static bool is_whole(const Forecaster *forecaster, const Shard *shard, const Answer *answer, const Offer *offer) {
  size_t room = MOST_SIGHTINGS - forecaster->known.list.count;
  return offer && !answer->failed && answer->finished == shard_member_count(shard) &&
         answer->certificates.size / sizeof(Hash) < room;
}

// Takes a certificate for new unless it has been met.
static void guess_verdict(Forecaster *forecaster, Slice certificates) {
  size_t count = certificates.size / sizeof(Hash);
  forecaster->guess.size = 0;
  buffer_zeros(&forecaster->guess, (count + 7) / 8);
  for (size_t i = 0; i < count; i++) {
    Hash certificate;
    memcpy(&certificate, certificates.data + i * sizeof certificate, sizeof certificate);
    size_t known = forecaster->known.list.count;
    if (sightings_add(&forecaster->known, certificate) == known) bit_set(forecaster->guess.data, i);
  }
}

static void add_answer(Forecaster *forecaster, const Answer *answer) {
  answer_write(&forecaster->draft, answer);
  buffer_sized(forecaster->rounds, buffer_slice(&forecaster->draft.bytes));
}

// Turns the first answer into the second.
static bool finish_round(Forecaster *forecaster, Offer *offer, Answer *answer) {
  add_answer(forecaster, answer);
  guess_verdict(forecaster, answer->certificates);
  buffer_sized(forecaster->rounds, buffer_slice(&forecaster->guess));
  if (!engine_finish(forecaster->engine, offer, buffer_slice(&forecaster->guess), answer)) return false;
  add_answer(forecaster, answer);
  return true;
}

// False if one is a change to a large graph. That would have to be loaded again once its guessed id is forgotten.
static bool take_successors(Forecaster *forecaster, const Answer *answer) {
  IdRange *members = &forecaster->members;
  *members = (IdRange){members->first + members->count, 0};
  forecaster->blocks.count = forecaster->block_bytes.size = 0;
  for (size_t i = 0; i < answer->block_count; i++)
    buffer_append(&forecaster->block_bytes, answer->blocks[i].data, answer->blocks[i].size);
  for (size_t i = 0, start = 0; i < answer->block_count; start += answer->blocks[i++].size) {
    Block block = {members->first + members->count, {forecaster->block_bytes.data + start, answer->blocks[i].size}};
    BlockHeader header;
    if (!packed_header(block, &header) || header.base) return false;
    vector_push(&forecaster->blocks, block);
    members->count += header.count;
  }
  return true;
}

// Starts from the shard's own first answer. A round that cannot be finished is left for a shard of its own.
static bool run_rounds_ahead(Forecaster *forecaster, const Shard *shard, Answer *answer, Offer *offer, double deadline,
                             Answer *total) {
  Shard next = {.stage = shard->stage,
                .range_count = 1,
                .ranges = &forecaster->members,
                .max_outputs = shard->max_outputs,
                .max_microseconds = shard->max_microseconds,
                .compress = shard->compress};
  for (uint64_t rounds = 1;; rounds++) {
    total->derived += answer->derived;
    total->passed += answer->passed;
    total->finished += answer->finished;
    if (!finish_round(forecaster, offer, answer)) return false;
    bool is_last = rounds == shard->ahead.rounds || answer->failed || answer->goal != GOAL_ABSENT;
    bool is_long = total->finished / FORECAST_WIDTHS >= shard->ahead.widest ||
                   forecaster->rounds->size >= ANSWER_BYTES || clock_lately() >= deadline;
    if (is_last || is_long || !take_successors(forecaster, answer) || !forecaster->members.count ||
        forecaster->members.count > shard->ahead.widest)
      return true;
    next.divides = forecaster->members.count == 1; // so that a long search stops, to be shared
    next.block_count = forecaster->blocks.count;
    next.blocks = forecaster->blocks.items;
    bool answered = engine_answer(forecaster->engine, &next, answer, &offer);
    if (answered && is_whole(forecaster, &next, answer, offer)) continue;
    if (offer) engine_drop(offer);
    return answered;
  }
}

bool answer_or_forecast(Engine *engine, const Shard *shard, Buffer *rounds, Answer *answer, Offer **offer) {
  if (!shard->ahead.rounds || shard->ahead.known.size / sizeof(Hash) >= MOST_SIGHTINGS)
    return engine_answer(engine, shard, answer, offer);
  double start = clock_lately();
  Forecaster forecaster = {engine, rounds, .members.first = shard->ahead.next_graph};
  sightings_start(&forecaster.known);
  guess_verdict(&forecaster, shard->ahead.known);
  bool answered = engine_answer(engine, shard, answer, offer);
  if (answered && is_whole(&forecaster, shard, answer, *offer)) {
    Answer total = {.ticket = shard->ticket, .floor = shard->ahead.next_graph};
    rounds->size = 0;
    answered =
        run_rounds_ahead(&forecaster, shard, answer, *offer, start + 1e-6 * (double)shard->max_microseconds, &total);
    engine_forget_from(engine, shard->ahead.next_graph);
    total.forecast = buffer_slice(rounds);
    *answer = total;
    *offer = NULL;
  }
  buffer_free(&forecaster.draft.bytes);
  sightings_free(&forecaster.known);
  buffer_free(&forecaster.guess);
  free(forecaster.blocks.items);
  buffer_free(&forecaster.block_bytes);
  return answered;
}
