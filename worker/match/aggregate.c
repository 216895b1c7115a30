#include "worker/match/aggregate.h"

#include "worker/match/scratch.h"

#include <math.h>
#include <stdlib.h>

struct AggregateState {
  HandleList inputs;
  uint64_t round;  // of the search that `value` is from; 0 for none
  uint32_t *items; // that the inputs bound then
  Value value;

  // The group's own part of the search, which is in use if this stands inside another aggregate of that group.
  uint32_t *bindings;
  bool *has_candidate;
  VECTOR(double) floats;
};

// An aggregate being worked out. Its value must not depend on the order of the matches, or isomorphic graphs could
// get different ones: so floats are added in rising order, and only the whole sum of the integers can overflow.
typedef struct {
  const Term *term;
  AggregateState *state;
  Arena *arena;
  int64_t integer, wraps;
  Value best;
  uint64_t magnitude; // of a product's integers, or UINT64_MAX if it is no less
  bool negative;
} Fold;

static const char *name_of(const Term *term) {
  return term->op == EXPR_SUM ? "sum" : term->op == EXPR_PRODUCT ? "product" : term->op == EXPR_MIN ? "min" : "max";
}

static Flow count_match(void *context, const Valuation *match) {
  (void)match;
  Fold *fold = context;
  return ++fold->integer == fold->term->value.integer ? FLOW_DONE : FLOW_ON;
}

static void multiply(Fold *fold, int64_t factor) {
  fold->negative ^= factor < 0;
  if (__builtin_mul_overflow(fold->magnitude, factor < 0 ? 0 - (uint64_t)factor : (uint64_t)factor, &fold->magnitude))
    fold->magnitude = UINT64_MAX;
}

static void add(Fold *fold, Runtime *runtime, Value value) {
  if (value.type == VALUE_FLOAT)
    scratch_push(fold->arena, &fold->state->floats, value.real);
  else if (value.type != VALUE_INTEGER)
    runtime_fail(runtime, STATUS_FAILED, fold->term->position, "%s needs numbers, not %s", name_of(fold->term),
                 value_description(value));
  else if (fold->term->op == EXPR_PRODUCT)
    multiply(fold, value.integer);
  else if (__builtin_add_overflow(fold->integer, value.integer, &fold->integer))
    fold->wraps += value.integer < 0 ? -1 : 1;
}

static void keep_best(Fold *fold, Runtime *runtime, Value value) {
  bool first = fold->best.type == VALUE_NULL;
  int sign;
  if (!value_order(value, first ? value : fold->best, &sign)) {
    runtime_fail(runtime, STATUS_FAILED, fold->term->position, "%s cannot compare %s with %s", name_of(fold->term),
                 value_description(value), first ? "another" : value_description(fold->best));
  } else if (first || (sign ? (sign < 0) == (fold->term->op == EXPR_MIN) : value.type == VALUE_INTEGER)) {
    if (value.type == VALUE_STRING)
      value.string = kinds_text(runtime->kinds, kinds_symbol(runtime->kinds, value.string));
    fold->best = value;
  }
}

static Flow fold_match(void *context, const Valuation *match) {
  Fold *fold = context;
  Runtime *runtime = match->runtime;
  runtime_release_strings(runtime);
  Value value = term_evaluate(fold->term->operands, match);
  if (value.type != VALUE_NULL && !runtime->failed)
    (fold->term->op == EXPR_SUM || fold->term->op == EXPR_PRODUCT ? add : keep_best)(fold, runtime, value);
  return runtime->failed ? FLOW_FAILED : FLOW_ON;
}

static int compare_floats(const void *left, const void *right) {
  double a = *(const double *)left, b = *(const double *)right;
  return (a > b) - (a < b);
}

static Value total(const Fold *fold, Runtime *runtime) {
  double *floats = fold->state->floats.items, sum = 0;
  size_t count = fold->state->floats.count;
  if (count) qsort(floats, count, sizeof *floats, compare_floats);
  for (size_t i = 0; i < count; i++) sum += floats[i];
  sum += (double)fold->integer + (double)fold->wraps * 0x1p64;
  if (count ? isfinite(sum) : fold->wraps == 0) return count ? value_float(sum) : value_integer(fold->integer);
  runtime_fail(runtime, STATUS_FAILED, fold->term->position, "%s in this sum",
               count ? "the result is not finite" : "integer overflow");
  return value_null();
}

static Value product(const Fold *fold, Runtime *runtime) {
  double *floats = fold->state->floats.items;
  size_t count = fold->state->floats.count;
  bool fits = fold->magnitude <= (uint64_t)INT64_MAX + fold->negative;
  int64_t integer = (int64_t)(fold->negative ? 0 - fold->magnitude : fold->magnitude);
  double real = (double)integer;
  if (count) qsort(floats, count, sizeof *floats, compare_floats);
  for (size_t i = 0; i < count; i++) real *= floats[i];
  if (fits && isfinite(real)) return count ? value_float(real) : value_integer(integer);
  runtime_fail(runtime, STATUS_FAILED, fold->term->position, "%s in this product",
               fits ? "the result is not finite" : "integer overflow");
  return value_null();
}

static Value work_out(Search *search, const Term *term, AggregateState *state) {
  Runtime *runtime = search->valuation.runtime;
  const Shape *group = search->shapes->groups[term->handle];
  size_t width = group->end - group->first;
  memcpy(state->bindings, search->bindings + group->first, width * sizeof(uint32_t));
  memcpy(state->has_candidate, search->has_candidate + group->first, width);
  // The expression around this one may hold strings, which the group's conditions would release.
  Arena strings = runtime->strings;
  runtime->strings = (Arena){0};

  Fold fold = {term, state, .arena = search->arena, .magnitude = 1};
  state->floats.count = 0;
  search_within(search, search->plans->groups[term->handle], NULL, term->op == EXPR_COUNT ? count_match : fold_match,
                &fold);

  arena_free(&runtime->strings);
  runtime->strings = strings;
  memcpy(search->bindings + group->first, state->bindings, width * sizeof(uint32_t));
  memcpy(search->has_candidate + group->first, state->has_candidate, width);
  return term->op == EXPR_COUNT     ? value_integer(fold.integer)
         : term->op == EXPR_SUM     ? total(&fold, runtime)
         : term->op == EXPR_PRODUCT ? product(&fold, runtime)
                                    : fold.best;
}

static AggregateState *state_new(const Search *search, const Term *term) {
  const Shape *group = search->shapes->groups[term->handle];
  AggregateState *state = arena_new(search->arena, 1, sizeof *state);
  state->inputs = shapes_inputs_of(search->shapes, term, search->arena);
  state->items = arena_new(search->arena, state->inputs.count, sizeof(uint32_t));
  state->bindings = arena_new(search->arena, group->end - group->first, sizeof(uint32_t));
  state->has_candidate = arena_new(search->arena, group->end - group->first, sizeof(bool));
  return state;
}

Value aggregate_evaluate(void *context, const Term *term, const Valuation *valuation) {
  Search *search = context;
  if (valuation->runtime->failed) return value_null();
  if (!*term->state) *term->state = state_new(search, term);
  AggregateState *state = *term->state;
  bool known = state->round == search->round;
  for (uint32_t i = 0; i < state->inputs.count; i++) {
    uint32_t handle = state->inputs.items[i], item = valuation->bindings[handle];
    known &= state->items[i] == item;
    state->items[i] = search->bindings[handle] = item;
  }
  if (!known) state->value = work_out(search, term, state);
  state->round = valuation->runtime->failed ? 0 : search->round;
  return state->value;
}
