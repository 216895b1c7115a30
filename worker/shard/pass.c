#include "worker/shard/pass.h"

#include "proto/base/system.h"

enum { MOST_WORK_UNSEEN = 64 };
// Those who share a member must each load it, so its search is given this many times as long first.
#define LOADINGS_BEFORE_DIVIDING 2

// It looks ever more seldom while the clock stands still.
void pass_look_at_clock(Pass *pass) {
  double now = clock_lately(), allowed = 1e-6 * (double)pass->shard->max_microseconds;
  if (pass->shard->divides) allowed += (1 + LOADINGS_BEFORE_DIVIDING) * pass->loading;
  pass->full |= now - pass->start >= allowed;
  pass->stride = now != pass->looked ? 1 : pass->stride < MOST_WORK_UNSEEN ? 2 * pass->stride : MOST_WORK_UNSEEN;
  pass->looked = now;
  pass->next_look_at_clock = pass->work + pass->stride;
}

// resume = fixed64(mark) [earlier_matches count (item + 1)...]
Flow pass_pause(Pass *pass, Bookmark bookmark, uint32_t handle_count) {
  buffer_fixed64(pass->resume, (Mark)bookmark.branch << 32 | pass->window.reached);
  if (!bookmark.bindings) return FLOW_DONE;
  buffer_varint(pass->resume, bookmark.earlier_matches);
  buffer_varint(pass->resume, handle_count);
  for (uint32_t i = 0; i < handle_count; i++) buffer_varint(pass->resume, bookmark.bindings[i] + 1U);
  return FLOW_DONE;
}

static bool should_pause(void *context) {
  Pass *pass = context;
  pass_worked(pass);
  return pass->full;
}

Flow pass_search(Pass *pass, Matcher *matcher, Bookmark from, bool divisible, MatchVisitor visit, void *context) {
  const Shard *shard = pass->shard;
  bool bounded = shard->until && shard->until >> 32 == from.branch;
  if (!divisible || !(shard->divides || from.position || bounded))
    return matcher_run(matcher, pass->host, from.bindings, visit, context);
  pass->window = (Window){from.position, bounded ? (uint32_t)shard->until : UINT32_MAX, should_pause, .context = pass};
  Flow flow = matcher_run_window(matcher, pass->host, &pass->window, from.bindings, visit, context);
  if (pass->window.paused) pass_pause(pass, (Bookmark){.branch = from.branch}, 0);
  if (flow == FLOW_DONE) pass->answer->horizon = (Mark)from.branch << 32 | matcher_positions(matcher, pass->host);
  pass->window.reached = 0;
  return flow;
}

static bool read_bookmark(Pass *pass, Arena *arena) {
  const Stage *stage = &pass->prepared->stage;
  Cursor in = cursor_over(pass->shard->resume);
  Bookmark *from = &pass->from;
  Mark mark = cursor_fixed64(&in);
  *from = (Bookmark){(uint32_t)(mark >> 32), .position = (uint32_t)mark};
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

static void filter_member(Pass *pass) {
  uint64_t place = pass->answer->finished;
  if (place % 8 == 0) buffer_byte(pass->data, 0);
  if (trials_hold(pass->prepared->tests, &pass->workspace->runtime, pass->host)) bit_set(pass->data->data, place);
}

static void find_in_member(Pass *pass) {
  if (!trials_hold(pass->prepared->tests, &pass->workspace->runtime, pass->host)) return;
  pass->answer->goal = GOAL_FOUND;
  pass->full = true;
}

static void certify_member(Pass *pass) {
  Workspace *workspace = pass->workspace;
  Hash certificate;
  if (certify(workspace->certifier, &pass->host->graph, workspace->runtime.kinds, &certificate))
    buffer_append(pass->data, &certificate, sizeof certificate);
  else
    runtime_halt(&workspace->runtime);
}

static Flow do_member(Pass *pass) {
  Workspace *workspace = pass->workspace;
  StageKind kind = pass->prepared->stage.kind;
  if (kind != STAGE_CERTIFY) host_index(pass->host);
  if (!pass->answer->finished && (kind == STAGE_ROUTINE || pass->shard->divides))
    pass->loading = clock_lately() - pass->start;
  switch (kind) {
  case STAGE_DERIVE: return derive_member(pass);
  case STAGE_QUERY: return query_member(pass);
  case STAGE_ROUTINE: return routine_member(pass);
  case STAGE_FILTER: filter_member(pass); break;
  case STAGE_FIND: find_in_member(pass); break;
  case STAGE_CERTIFY: certify_member(pass); break;
  case STAGE_MEASURE:
    gauges_read(pass->prepared->gauges, &workspace->runtime, workspace->certifier, pass->host, pass->data);
    break;
  }
  return workspace->runtime.failed ? FLOW_FAILED : FLOW_ON;
}

void pass_run(Pass *pass) {
  Runtime *runtime = &pass->workspace->runtime;
  Loader *loader = &pass->workspace->loader;
  Arena arena = {0};
  if (pass->shard->resume.size && !read_bookmark(pass, &arena))
    runtime_fail(runtime, STATUS_INVALID, (Position){0}, "malformed shard: it resumes at no place in its stage");
  Flow flow = runtime->failed ? FLOW_FAILED : FLOW_ON;
  for (size_t i = 0; i < pass->shard->range_count && flow == FLOW_ON; i++) {
    IdRange range = pass->shard->ranges[i];
    for (uint64_t k = 0; k < range.count && flow == FLOW_ON; k++) {
      pass->member = range.first + k;
      if (runtime_stopped(runtime) || !loader_load(loader, pass->member)) flow = FLOW_FAILED;
      if (flow != FLOW_ON) break;
      pass->host = &loader->seat->host;
      flow = do_member(pass);
      if (flow != FLOW_ON) break;
      pass->from = (Bookmark){0};
      pass->fruitful = false;
      pass->answer->finished++;
      pass_worked(pass);
      if (pass->full) flow = FLOW_DONE;
    }
  }
  pass->from = (Bookmark){0};
  pass->answer->fruitful = pass->fruitful;
  arena_free(&arena);
}
