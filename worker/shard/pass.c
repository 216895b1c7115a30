#include "worker/shard/pass.h"

#include "proto/base/system.h"

// The clock is read about this often, going by the pace so far, but at least once in so much work.
static const double LOOK_SECONDS = 50e-6;
enum { MOST_WORK_UNSEEN = 64 };

void pass_look_at_clock(Pass *pass) {
  double elapsed = clock_now() - pass->start, work = (double)pass->work;
  if (elapsed * 1e6 >= (double)pass->shard->max_microseconds) pass->full = true;
  bool quick = elapsed * MOST_WORK_UNSEEN <= LOOK_SECONDS * work;
  pass->next_look_at_clock = pass->work + (quick ? MOST_WORK_UNSEEN : (uint64_t)(LOOK_SECONDS * work / elapsed));
}

// resume = fruitful branch earlier_matches count (item + 1)...    A count of 0 stands for the start of the branch.
Flow pass_pause(Pass *pass, Bookmark bookmark, uint32_t handle_count) {
  buffer_varint(pass->resume, pass->fruitful);
  buffer_varint(pass->resume, bookmark.branch);
  buffer_varint(pass->resume, bookmark.earlier_matches);
  buffer_varint(pass->resume, handle_count);
  for (uint32_t i = 0; i < handle_count; i++) buffer_varint(pass->resume, bookmark.bindings[i] + 1U);
  return FLOW_DONE;
}

static bool read_bookmark(Pass *pass, Arena *arena) {
  const Stage *stage = &pass->prepared->stage;
  Cursor in = cursor_over(pass->shard->resume);
  Bookmark *from = &pass->from;
  pass->fruitful = cursor_below(&in, 2);
  from->branch = cursor_below(&in, stage->kind == STAGE_QUERY ? 1 : stage->branch_count);
  from->earlier_matches = cursor_varint(&in);
  uint32_t count = cursor_count(&in);
  if (in.failed) return false;
  Call call = stage->kind == STAGE_QUERY ? stage->query : stage->branches[from->branch].rule;
  if (count && count < call.definition->pattern.item_count) return false;
  uint32_t *bindings = arena_new(arena, count, sizeof *bindings);
  from->binding_count = count;
  for (uint32_t i = 0; i < count; i++) bindings[i] = cursor_below(&in, UINT32_MAX) - 1U;
  from->bindings = count ? bindings : NULL;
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
  arena_free(&arena);
}
