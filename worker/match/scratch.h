// Vectors whose items lie in an arena, for what a matcher reuses from one graph to the next. They double as they grow,
// so the room that they leave behind is less than what they hold. New room is zeroed.
#pragma once

#include "proto/base/bytes.h"

static inline void *scratch_grow(Arena *arena, const void *items, size_t *capacity, size_t wanted, size_t size) {
  size_t old = *capacity;
  *capacity = wanted > 2 * old + 4 ? wanted : 2 * old + 4;
  void *grown = arena_new(arena, *capacity, size);
  if (items) memcpy(grown, items, old * size);
  return grown;
}

// As vector_reserve and vector_push.
#define scratch_reserve(arena, vector, wanted)                                                                         \
  ((vector)->items && (size_t)(wanted) <= (vector)->capacity                                                           \
       ? (void)0                                                                                                       \
       : (void)((vector)->items =                                                                                      \
                    scratch_grow(arena, (vector)->items, &(vector)->capacity, wanted, sizeof *(vector)->items)))
#define scratch_push(arena, vector, ...)                                                                               \
  (scratch_reserve(arena, vector, (vector)->count + 1), (vector)->items[(vector)->count] = (__VA_ARGS__),              \
   (void)(vector)->count++)
