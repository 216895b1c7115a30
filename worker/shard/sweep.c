#include "worker/shard/sweep.h"

#include "proto/base/system.h"

enum { MOST_WORK_UNSEEN = 64 };
// Those who share a member must each load it, even if this worker has it at hand. Its search is first given about twice
// as long as that takes.
#define UNDIVIDED_SECONDS_AN_ITEM 2e-6

static double undivided_seconds(const Sweep *sweep) {
  return UNDIVIDED_SECONDS_AN_ITEM * (double)graph_items(&sweep->host->graph);
}

// It looks ever more seldom while the clock stands still, unless idle threads wait to hear that the search is long.
void sweep_look_at_clock(Sweep *sweep) {
  double now = clock_lately(), allowed = 1e-6 * (double)sweep->shard->max_microseconds;
  if (sweep->shard->divides) allowed += sweep->loading + undivided_seconds(sweep);
  bool hurried = now != sweep->looked || sweep->shard->divides;
  sweep->full |= now - sweep->start >= allowed;
  sweep->stride = hurried ? 1 : sweep->stride < MOST_WORK_UNSEEN ? 2 * sweep->stride : MOST_WORK_UNSEEN;
  sweep->looked = now;
  sweep->next_look_at_clock = sweep->work + sweep->stride;
}

// resume = fixed64(spot) [earlier_matches count (item + 1)...]
Flow sweep_pause(Sweep *sweep, Bookmark bookmark, uint32_t handle_count) {
  buffer_fixed64(sweep->resume, (Spot)bookmark.branch << 32 | sweep->window.reached);
  if (!bookmark.bindings) return FLOW_DONE;
  buffer_varint(sweep->resume, bookmark.earlier_matches);
  buffer_varint(sweep->resume, handle_count);
  for (uint32_t i = 0; i < handle_count; i++) buffer_varint(sweep->resume, bookmark.bindings[i] + 1U);
  return FLOW_DONE;
}

static bool should_pause(void *context) {
  Sweep *sweep = context;
  sweep_worked(sweep);
  return sweep->full;
}

// A full answer ends a search sooner than that, so what is left of it is judged by its pace so far.
static bool rest_is_worth_sharing(const Sweep *sweep, uint32_t first, uint32_t positions) {
  double spent = clock_now() - sweep->start - sweep->loading, reached = sweep->window.reached;
  return spent * (positions - reached) >= undivided_seconds(sweep) * (reached - first);
}

Flow sweep_search(Sweep *sweep, Matcher *matcher, Bookmark from, bool divisible, MatchVisitor visit, void *context) {
  const Shard *shard = sweep->shard;
  bool bounded = shard->until && shard->until >> 32 == from.branch;
  if (!divisible || !(shard->divides || from.position || bounded))
    return matcher_run(matcher, sweep->host, from.bindings, visit, context);
  sweep->window =
      (Window){from.position, bounded ? (uint32_t)shard->until : UINT32_MAX, should_pause, .context = sweep};
  Flow flow = matcher_run_window(matcher, sweep->host, &sweep->window, from.bindings, visit, context);
  if (sweep->window.paused) sweep_pause(sweep, (Bookmark){.branch = from.branch}, 0);
  uint32_t positions = flow == FLOW_DONE ? matcher_positions(matcher, sweep->host) : 0;
  if (positions && (bounded || rest_is_worth_sharing(sweep, from.position, positions)))
    sweep->answer->horizon = (Spot)from.branch << 32 | positions;
  sweep->window.reached = 0;
  return flow;
}

static bool read_bookmark(Sweep *sweep, Arena *arena) {
  const Stage *stage = &sweep->prepared->stage;
  Cursor in = cursor_over(sweep->shard->resume);
  Bookmark *from = &sweep->from;
  Spot spot = cursor_fixed64(&in);
  *from = (Bookmark){(uint32_t)(spot >> 32), .position = (uint32_t)spot};
  if (from->branch >= (stage->kind == STAGE_QUERY ? 1 : stage->branch_count)) return false;
  if (cursor_finished(&in)) return true;
  from->earlier_matches = cursor_varint(&in);
  uint32_t count = cursor_count(&in);
  if (in.failed) return false;
  Call call = stage->kind == STAGE_QUERY ? stage->query : stage->branches[from->branch].rule;
  if (count < call.definition->pattern.item_count) return false;
  uint32_t *bindings = arena_new(arena, count, sizeof *bindings);
  from->binding_count = count;
  for (uint32_t i = 0; i < count; i++) bindings[i] = cursor_below(&in, UINT32_MAX) - 1U;
  from->bindings = bindings;
  return cursor_finished(&in);
}

static void filter_member(Sweep *sweep) {
  uint64_t place = sweep->answer->finished;
  if (place % 8 == 0) buffer_byte(sweep->data, 0);
  if (trials_hold(sweep->prepared->tests, &sweep->workspace->runtime, sweep->host)) bit_set(sweep->data->data, place);
}

static void find_in_member(Sweep *sweep) {
  if (!trials_hold(sweep->prepared->tests, &sweep->workspace->runtime, sweep->host)) return;
  sweep->answer->goal = GOAL_FOUND;
  sweep->full = true;
}

static void certify_member(Sweep *sweep) {
  Workspace *workspace = sweep->workspace;
  Hash certificate;
  if (certify(workspace->certifier, &sweep->host->graph, workspace->runtime.kinds, &certificate))
    buffer_append(sweep->data, &certificate, sizeof certificate);
  else
    runtime_halt(&workspace->runtime);
}

static Flow do_member(Sweep *sweep) {
  Workspace *workspace = sweep->workspace;
  StageKind kind = sweep->prepared->stage.kind;
  if (kind != STAGE_CERTIFY) host_index(sweep->host);
  if (!sweep->answer->finished && (kind == STAGE_ROUTINE || sweep->shard->divides))
    sweep->loading = clock_lately() - sweep->start;
  switch (kind) {
  case STAGE_DERIVE: return derive_member(sweep);
  case STAGE_QUERY: return query_member(sweep);
  case STAGE_ROUTINE: return routine_member(sweep);
  case STAGE_FILTER: filter_member(sweep); break;
  case STAGE_FIND: find_in_member(sweep); break;
  case STAGE_CERTIFY: certify_member(sweep); break;
  case STAGE_MEASURE:
    gauges_read(sweep->prepared->gauges, &workspace->runtime, workspace->certifier, sweep->host, sweep->data);
    break;
  }
  return workspace->runtime.failed ? FLOW_FAILED : FLOW_ON;
}

void sweep_run(Sweep *sweep) {
  Runtime *runtime = &sweep->workspace->runtime;
  Loader *loader = &sweep->workspace->loader;
  Arena arena = {0};
  if (sweep->shard->resume.size && !read_bookmark(sweep, &arena))
    runtime_fail(runtime, STATUS_INVALID, (Position){0}, "malformed shard: it resumes at no place in its stage");
  Flow flow = runtime->failed ? FLOW_FAILED : FLOW_ON;
  for (size_t i = 0; i < sweep->shard->range_count && flow == FLOW_ON; i++) {
    IdRange range = sweep->shard->ranges[i];
    for (uint64_t k = 0; k < range.count && flow == FLOW_ON; k++) {
      sweep->member = range.first + k;
      if (runtime_stopped(runtime) || !loader_load(loader, sweep->member)) flow = FLOW_FAILED;
      if (flow != FLOW_ON) break;
      sweep->host = &loader->berth->host;
      flow = do_member(sweep);
      if (flow != FLOW_ON) break;
      sweep->from = (Bookmark){0};
      sweep->fruitful = false;
      sweep->answer->finished++;
      sweep_worked(sweep);
      if (sweep->full) flow = FLOW_DONE;
    }
  }
  sweep->from = (Bookmark){0};
  sweep->answer->fruitful = sweep->fruitful;
  arena_free(&arena);
}
