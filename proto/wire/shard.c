#include "proto/wire/shard.h"

void blocks_write(Draft *draft, const Block *blocks, size_t count) {
  draft_array(draft, "firsts", count);
  for (size_t i = 0; i < count; i++) draft_number(draft, NULL, blocks[i].first);
  draft_array(draft, "blocks", count);
  for (size_t i = 0; i < count; i++) draft_bytes(draft, NULL, blocks[i].bytes);
}

size_t shard_member_count(const Shard *shard) {
  size_t count = 0;
  for (size_t i = 0; i < shard->range_count; i++)
    count = shard->ranges[i].count < UINT32_MAX - count ? count + shard->ranges[i].count : UINT32_MAX;
  return count;
}

void shard_write(Draft *draft, const Shard *shard) {
  draft_start(draft, "shard");
  draft_number(draft, "ticket", shard->ticket);
  draft_bytes(draft, "stage", shard->stage);
  draft_bytes(draft, "ranges", (Slice){(const uint8_t *)shard->ranges, shard->range_count * sizeof(IdRange)});
  blocks_write(draft, shard->blocks, shard->block_count);
  if (shard->resume.size) draft_bytes(draft, "resume", shard->resume);
  if (shard->follows) draft_number(draft, "follows", shard->follows);
  if (shard->until) draft_number(draft, "until", shard->until);
  if (shard->divides) draft_flag(draft, "divides", true);
  if (shard->milestones)
    draft_bytes(draft, "milestones",
                (Slice){(const uint8_t *)shard->milestones, shard_member_count(shard) * sizeof(Milestone)});
  draft_number(draft, "max_outputs", shard->max_outputs);
  draft_number(draft, "max_microseconds", shard->max_microseconds);
  if (shard->max_graphs) draft_number(draft, "max_graphs", shard->max_graphs);
  if (shard->compress) draft_flag(draft, "compress", true);
  draft_number(draft, "run", shard->run);
  if (!shard->ahead.rounds) return;
  draft_number(draft, "rounds", shard->ahead.rounds);
  draft_number(draft, "widest", shard->ahead.widest);
  draft_number(draft, "next_graph", shard->ahead.next_graph);
  draft_bytes(draft, "known", shard->ahead.known);
}

bool shard_read(Message *message, Shard *shard, Error *error) {
  Slice ranges = message_bytes(message, "ranges");
  *shard = (Shard){.ticket = message_number(message, "ticket"),
                   .stage = message_bytes(message, "stage"),
                   .range_count = ranges.size / sizeof(IdRange),
                   .ranges = arena_copy(message_arena(message), ranges.data, ranges.size, 1),
                   .block_count = message_length(message, "blocks"),
                   .resume = message_bytes(message, "resume"),
                   .follows = message_number(message, "follows"),
                   .until = message_number(message, "until"),
                   .divides = message_flag(message, "divides"),
                   .max_outputs = message_number(message, "max_outputs"),
                   .max_microseconds = message_number(message, "max_microseconds"),
                   .max_graphs = message_number(message, "max_graphs"),
                   .compress = message_flag(message, "compress"),
                   .run = message_number(message, "run")};
  if (message_has(message, "rounds"))
    shard->ahead = (Ahead){message_number(message, "rounds"), message_number(message, "widest"),
                           message_number(message, "next_graph"), message_bytes(message, "known")};
  Block *blocks = arena_new(message_arena(message), shard->block_count, sizeof *blocks);
  for (size_t i = 0; i < shard->block_count; i++)
    blocks[i] = (Block){message_number_at(message, "firsts", i), message_bytes_at(message, "blocks", i)};
  shard->blocks = blocks;
  Slice milestones = message_bytes(message, "milestones");
  if (milestones.size) shard->milestones = arena_copy(message_arena(message), milestones.data, milestones.size, 1);
  if (milestones.size && milestones.size != shard_member_count(shard) * sizeof(Milestone))
    return FAIL(error, STATUS_INVALID, "malformed shard: its milestones do not fit its members");
  if (ranges.size % sizeof(IdRange)) return FAIL(error, STATUS_INVALID, "malformed shard: its ranges are cut short");
  return message_sound(message, error);
}

static void number_unless_zero(Draft *draft, const char *key, uint64_t number) {
  if (number) draft_number(draft, key, number);
}

static void bytes_unless_empty(Draft *draft, const char *key, Slice bytes) {
  if (bytes.size) draft_bytes(draft, key, bytes);
}

void answer_write(Draft *draft, const Answer *answer) {
  draft_start(draft, "answer");
  draft_number(draft, "ticket", answer->ticket);
  draft_number(draft, "microseconds", answer->microseconds);
  if (answer->second) draft_flag(draft, "second", true);
  if (answer->missed) draft_flag(draft, "missed", true);
  bytes_unless_empty(draft, "forecast", answer->forecast);
  number_unless_zero(draft, "finished", answer->finished);
  number_unless_zero(draft, "derived", answer->derived);
  number_unless_zero(draft, "passed", answer->passed);
  number_unless_zero(draft, "horizon", answer->horizon);
  if (answer->fruitful) draft_flag(draft, "fruitful", true);
  number_unless_zero(draft, "barren", answer->barren);
  if (answer->stuck) draft_flag(draft, "stuck", true);
  bytes_unless_empty(draft, "conflict", answer->conflict);
  bytes_unless_empty(draft, "transitions", answer->transitions);
  bytes_unless_empty(draft, "labels", answer->labels);
  bytes_unless_empty(draft, "roster", answer->roster);
  number_unless_zero(draft, "held", answer->held);
  number_unless_zero(draft, "floor", answer->floor);
  number_unless_zero(draft, "goal", answer->goal);
  bytes_unless_empty(draft, "resume", answer->resume);
  bytes_unless_empty(draft, "certificates", answer->certificates);
  bytes_unless_empty(draft, "data", answer->data);
  bytes_unless_empty(draft, "tallies", answer->tallies);
  bytes_unless_empty(draft, "second_tallies", answer->second_tallies);
  if (answer->block_count) draft_array(draft, "blocks", answer->block_count);
  for (size_t i = 0; i < answer->block_count; i++) draft_bytes(draft, NULL, answer->blocks[i]);
  if (answer->failed) draft_error(draft, &answer->error);
}

bool answer_read(Message *message, Answer *answer, Error *error) {
  uint64_t goal = message_number(message, "goal");
  *answer = (Answer){.ticket = message_number(message, "ticket"),
                     .microseconds = message_number(message, "microseconds"),
                     .second = message_flag(message, "second"),
                     .missed = message_flag(message, "missed"),
                     .forecast = message_bytes(message, "forecast"),
                     .finished = message_number(message, "finished"),
                     .resume = message_bytes(message, "resume"),
                     .derived = message_number(message, "derived"),
                     .passed = message_number(message, "passed"),
                     .horizon = message_number(message, "horizon"),
                     .fruitful = message_flag(message, "fruitful"),
                     .barren = message_number(message, "barren"),
                     .stuck = message_flag(message, "stuck"),
                     .conflict = message_bytes(message, "conflict"),
                     .transitions = message_bytes(message, "transitions"),
                     .labels = message_bytes(message, "labels"),
                     .roster = message_bytes(message, "roster"),
                     .held = message_number(message, "held"),
                     .floor = message_number(message, "floor"),
                     .certificates = message_bytes(message, "certificates"),
                     .data = message_bytes(message, "data"),
                     .tallies = message_bytes(message, "tallies"),
                     .second_tallies = message_bytes(message, "second_tallies"),
                     .block_count = message_length(message, "blocks"),
                     .goal = goal < GOAL_UNKNOWN ? (Goal)goal : GOAL_UNKNOWN};
  if (answer->block_count) {
    Slice *blocks = arena_new(message_arena(message), answer->block_count, sizeof *blocks);
    for (size_t i = 0; i < answer->block_count; i++) blocks[i] = message_bytes_at(message, "blocks", i);
    answer->blocks = blocks;
  }
  answer->failed = message_error(message, &answer->error);
  if (answer->certificates.size % sizeof(Hash))
    return FAIL(error, STATUS_INVALID, "malformed answer: its certificates are cut short");
  return message_sound(message, error);
}
