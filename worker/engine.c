#include "worker/engine.h"

#include "proto/base/system.h"
#include "worker/certify/label/nauty_order.h"
#include "worker/shard/sweep.h"

#include <stdlib.h>

// Buffers beyond this served one huge graph, and are given back.
enum { BYTES_KEPT = 4 * ANSWER_BYTES };

// A small run is timed exactly.
enum { PRECISE_SHARDS = 4, PRECISE_LAPS = 64 };

struct Engine {
  const atomic_bool *stop;
  Workspace *workspace;

  // What the latest answer points to.
  Output output;
  Roster roster;
  Transitions transitions;
  Buffer data, resume, conflict;
};

Engine *engine_new(const atomic_bool *stop) {
  Engine *engine = memory_new(1, sizeof *engine);
  engine->stop = stop;
  engine->workspace = workspace_new(stop);
  return engine;
}

void engine_destroy(Engine *engine) {
  if (!engine) return;
  workspace_release(engine->workspace);
  output_free(&engine->output);
  buffer_free(&engine->data);
  buffer_free(&engine->resume);
  buffer_free(&engine->conflict);
  buffer_free(&engine->roster.bytes);
  transitions_free(&engine->transitions);
  free(engine);
}

void engine_forget(Engine *engine) {
  workspace_release(engine->workspace);
  engine->workspace = workspace_new(engine->stop);
}

void engine_forget_from(Engine *engine, GraphId first) { loader_forget_from(&engine->workspace->loader, first); }
void engine_drop(Offer *offer) { offer_destroy(offer); }
void engine_leave_thread(void) { nauty_release(); }

static void start_answer(Engine *engine, const Workspace *workspace, Origin origin) {
  if (engine->output.bytes.capacity + engine->output.plain.capacity > BYTES_KEPT) output_free(&engine->output);
  output_start(&engine->output, workspace->runtime.kinds, origin);
  roster_finish(&engine->roster);
  engine->data.size = engine->resume.size = engine->conflict.size = 0;
}

// Moves the runtime's failure, if there is one, into the answer. False if it is that the engine was stopped.
static bool report(Runtime *runtime, GraphId graph, bool on_successor, Answer *answer) {
  if (!runtime->failed) return true;
  answer->failed = true;
  runtime_report(runtime, graph, on_successor, &answer->error);
  runtime_recover(runtime);
  return answer->error.status != STATUS_STOPPED;
}

static Origin origin_of(const Shard *shard, const Loader *loader) {
  Origin origin = {shard->range_count == 1 && shard->ranges[0].count == 1, .compress = shard->compress};
  if (origin.only_member) origin.base_cost = loader_base_cost(loader, shard->ranges[0].first);
  // With a gap, so that no member is taken for the successor before the first.
  for (const IdRange *range = shard->ranges; range < shard->ranges + shard->range_count; range++)
    if (range->first + range->count >= origin.floor) origin.floor = range->first + range->count + 1;
  return origin;
}

static void deliver_graphs(Engine *engine, Answer *answer) {
  output_finish(&engine->output, answer);
  answer->roster = roster_finish(&engine->roster);
  if (answer->roster.size) answer->floor = engine->output.origin.floor;
}

// Points the answer at what a sweep without a failure has made.
static void deliver(Engine *engine, Sweep *sweep) {
  Answer *answer = sweep->answer;
  const Sightings *sightings = &sweep->workspace->sightings;
  answer->resume = buffer_slice(&engine->resume);
  answer->conflict = buffer_slice(&engine->conflict);
  if (sweep->transitions) {
    answer->transitions = buffer_slice(&sweep->transitions->bytes);
    answer->labels = buffer_slice(&sweep->transitions->labels);
  }
  if (sweep->offer)
    answer->certificates = (Slice){(const uint8_t *)sightings->list.items, sightings->list.count * sizeof(Hash)};
  else if (sweep->prepared->stage.kind == STAGE_CERTIFY)
    answer->certificates = buffer_slice(&engine->data);
  else
    answer->data = buffer_slice(&engine->data);
  deliver_graphs(engine, answer);
  // The shard that follows may come without the graph's block.
  Berth *held = answer->held ? sweep->workspace->loader.nameless : NULL;
  if (held) held->base_cost = output_base_cost(&engine->output, answer->held);
  answer->tallies = tallies_packed(&engine->output.tallies);
}

static void run_stage(Engine *engine, Sweep *sweep, Prepared *prepared) {
  Workspace *workspace = sweep->workspace;
  loader_begin(&workspace->loader, sweep->shard);
  Origin origin = origin_of(sweep->shard, &workspace->loader);
  start_answer(engine, workspace, origin);
  sweep->prepared = prepared;
  sweep->stopwatch =
      (Stopwatch){&engine->output.tallies, .precise_laps = prepared->shards++ < PRECISE_SHARDS ? PRECISE_LAPS : 0};
  if (prepared->stage.distinct) {
    sweep->offer = offer_new(workspace, prepared, sweep->shard->ticket, origin);
    sightings_start(&workspace->sightings);
  }
  if (prepared->stage.transitions) transitions_start(sweep->transitions = &engine->transitions);
  sweep_run(sweep);
  if (workspace->loader.missed)
    *sweep->answer = (Answer){.ticket = sweep->shard->ticket, .missed = true};
  else if (!workspace->runtime.failed)
    deliver(engine, sweep);
  loader_end(&workspace->loader);
  workspace_tidy(workspace);
}

bool engine_answer(Engine *engine, const Shard *shard, Answer *answer, Offer **offer) {
  if (workspace_worn(engine->workspace)) engine_forget(engine);
  Workspace *workspace = engine->workspace;
  *answer = (Answer){.ticket = shard->ticket};
  Sweep sweep = {.shard = shard,
                 .answer = answer,
                 .workspace = workspace,
                 .output = &engine->output,
                 .roster = &engine->roster,
                 .data = &engine->data,
                 .conflict = &engine->conflict,
                 .resume = &engine->resume,
                 .start = clock_lately()};
  Prepared *prepared = prepared_find(&workspace->stages, &workspace->runtime, shard->stage);
  if (prepared)
    run_stage(engine, &sweep, prepared);
  else
    runtime_fail(&workspace->runtime, STATUS_INVALID, (Position){0}, "malformed shard: its stage cannot be read");

  *offer = answer->certificates.size ? sweep.offer : NULL;
  if (sweep.offer && !*offer) engine_drop(sweep.offer);
  return report(&workspace->runtime, sweep.member, sweep.failed_on_successor, answer);
}

bool engine_finish(Engine *engine, Offer *offer, Slice verdict, Answer *answer) {
  *answer = (Answer){.ticket = offer->ticket};
  start_answer(engine, offer->workspace, offer->origin);
  if (offer_build(offer, verdict, &engine->output, &engine->roster, &answer->goal)) deliver_graphs(engine, answer);
  answer->second_tallies = tallies_packed(&engine->output.tallies);
  bool answered = report(&offer->workspace->runtime, 0, false, answer);
  engine_drop(offer);
  return answered;
}
