// Allocation, growable arrays and arenas.
//
// Nothing here returns NULL. Every process may die at any moment without harm to a result, so running out of memory
// is handled once: a message, and exit status 3. Readers of outside input bound sizes before they allocate.
#pragma once

#include <stddef.h>

#define COUNT_OF(array) (sizeof(array) / sizeof(array)[0])

_Noreturn void memory_exhausted(void);

// The caller frees these with free(). memory_new gives zeroed memory.
__attribute__((returns_nonnull)) void *memory_new(size_t count, size_t size);
__attribute__((returns_nonnull)) void *memory_resize(void *old, size_t count, size_t size);
__attribute__((returns_nonnull)) char *memory_string(const char *text);

// Gives `items` room for at least `wanted`, and updates *capacity.
__attribute__((returns_nonnull)) void *memory_grow(void *items, size_t *capacity, size_t wanted, size_t size);

// A growable array. All zeros is empty; the owner frees `items`. The macros evaluate `vector` more than once.
#define VECTOR(Type)                                                                                                   \
  struct {                                                                                                             \
    Type *items;                                                                                                       \
    size_t count, capacity;                                                                                            \
  }
#define vector_reserve(vector, wanted)                                                                                 \
  ((vector)->items && (size_t)(wanted) <= (vector)->capacity                                                           \
       ? (void)0                                                                                                       \
       : (void)((vector)->items = memory_grow((vector)->items, &(vector)->capacity, wanted, sizeof *(vector)->items)))
#define vector_push(vector, ...)                                                                                       \
  (vector_reserve(vector, (vector)->count + 1), (vector)->items[(vector)->count] = (__VA_ARGS__),                      \
   (void)(vector)->count++)

// Memory that is freed all at once. All zeros is an empty arena.
typedef struct {
  struct ArenaChunk *chunks;
  size_t used;  // of the newest chunk
  size_t total; // bytes held
} Arena;

// Zeroed, and aligned for pointers, integers and doubles.
__attribute__((returns_nonnull)) void *arena_new(Arena *arena, size_t count, size_t size);
__attribute__((returns_nonnull)) void *arena_copy(Arena *arena, const void *items, size_t count, size_t size);
// A copy of `size` bytes with a NUL after them.
__attribute__((returns_nonnull)) char *arena_text(Arena *arena, const char *text, size_t size);
__attribute__((returns_nonnull)) char *arena_string(Arena *arena, const char *text);
// Frees everything; the arena can be used again.
void arena_free(Arena *arena);
