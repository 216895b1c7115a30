#include "worker/shard/prepared.h"

#include "proto/rule/codec.h"

#include <stdlib.h>

enum { STAGES_KEPT = 64, BYTES_KEPT = 32 << 20 };

static void destroy(Prepared *prepared) {
  gauges_release(prepared->gauges);
  if (prepared->routines) routines_release(prepared->routines, prepared->stage.step_count);
  arena_free(&prepared->arena);
  free(prepared);
}

static Prepared *prepare(Runtime *runtime, Slice bytes) {
  Prepared *prepared = memory_new(1, sizeof *prepared);
  Arena *arena = &prepared->arena;
  const Stage *stage = &prepared->stage;
  if (!stage_decode(bytes, arena, &prepared->stage)) {
    destroy(prepared);
    return NULL;
  }
  prepared->bytes = slice_copy(arena, bytes);
  prepared->schema = trials_compile(runtime, arena, stage->schema);
  prepared->tests = trials_compile(runtime, arena, stage->tests);
  prepared->goal = trials_compile(runtime, arena, (TestList){stage->goal != NULL, stage->goal});
  prepared->gauges = gauges_compile(runtime, arena, stage->measures, stage->measure_count);
  if (stage->kind == STAGE_QUERY) prepared->query = matcher_new(&(Compilation){runtime, arena, stage->query});
  prepared->routines = routines_compile(runtime, arena, stage->steps, stage->step_count);
  for (uint32_t i = 0; i < stage->step_count; i++) prepared->looks_back |= step_looks_back(&stage->steps[i]);
  prepared->branches = arena_new(arena, stage->branch_count, sizeof(PreparedBranch));
  for (uint32_t i = 0; i < stage->branch_count; i++) {
    const Branch *branch = &stage->branches[i];
    Compilation compilation = {runtime, arena, branch->rule};
    prepared->branches[i] =
        (PreparedBranch){.branch = branch,
                         .before = trials_compile(runtime, arena, branch->before),
                         .after = trials_compile(runtime, arena, branch->after),
                         .matcher = matcher_new(&compilation),
                         .effect = effect_compile(&compilation),
                         .tests_successors = branch->after.count || stage->schema.count || stage->tests.count};
  }
  return prepared;
}

// A stage grows as it makes plans, so one that is used all the time must be able to go too.
static void trim(PreparedCache *cache) {
  size_t kept = 0, bytes = 0;
  for (size_t i = 0; i < cache->count; i++) {
    Prepared *prepared = cache->items[i];
    bytes += prepared->arena.total;
    if (prepared->pins || (kept < STAGES_KEPT && bytes <= BYTES_KEPT))
      cache->items[kept++] = prepared;
    else
      destroy(prepared);
  }
  cache->count = kept;
}

Prepared *prepared_find(PreparedCache *cache, Runtime *runtime, Slice bytes) {
  trim(cache);
  size_t place = 0;
  while (place < cache->count && !slice_equal(cache->items[place]->bytes, bytes)) place++;
  Prepared *prepared = place < cache->count ? cache->items[place] : prepare(runtime, bytes);
  if (!prepared) return NULL;
  if (place == cache->count) vector_push(cache, prepared);
  memmove(cache->items + 1, cache->items, place * sizeof *cache->items);
  return cache->items[0] = prepared;
}

void prepared_cache_free(PreparedCache *cache) {
  for (size_t i = 0; i < cache->count; i++) destroy(cache->items[i]);
  free(cache->items);
  *cache = (PreparedCache){0};
}
