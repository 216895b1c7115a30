#include "proto/base/memory.h"

#include "proto/base/account.h"
#include "proto/base/error.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void memory_exhausted(void) {
  fputs("pergola: out of memory\n", stderr);
  _exit(STATUS_UNAVAILABLE);
}

static size_t product(size_t count, size_t size) {
  size_t bytes;
  if (__builtin_mul_overflow(count, size, &bytes) || bytes > PTRDIFF_MAX / 2) memory_exhausted();
  return bytes ? bytes : 1;
}

void *memory_new(size_t count, size_t size) {
  void *memory = calloc(product(count, size), 1);
  if (!memory) memory_exhausted();
  account_charge(memory, count * size);
  return memory;
}

void *memory_resize(void *old, size_t count, size_t size) {
  if (old) account_credit(old);
  void *memory = realloc(old, product(count, size));
  if (!memory) memory_exhausted();
  account_charge(memory, count * size);
  return memory;
}

char *memory_string(const char *text) {
  size_t size = strlen(text) + 1;
  return memcpy(memory_resize(NULL, size, 1), text, size);
}

void *memory_grow(void *items, size_t *capacity, size_t wanted, size_t size) {
  if (items && wanted <= *capacity) return items;
  size_t grown = *capacity + *capacity / 2 + 4;
  *capacity = wanted > grown ? wanted : grown;
  return memory_resize(items, *capacity, size);
}

enum { ARENA_ALIGNMENT = 8, SMALLEST_CHUNK = 1024, LARGEST_CHUNK = 1 << 20 };

struct ArenaChunk {
  struct ArenaChunk *older;
  size_t size;
  _Alignas(ARENA_ALIGNMENT) char bytes[];
};

void *arena_new(Arena *arena, size_t count, size_t size) {
  size_t bytes = (product(count, size) + ARENA_ALIGNMENT - 1) & ~(size_t)(ARENA_ALIGNMENT - 1);
  if (!arena->chunks || arena->chunks->size - arena->used < bytes) {
    size_t room = arena->total < LARGEST_CHUNK ? arena->total + SMALLEST_CHUNK : LARGEST_CHUNK;
    if (room < bytes) room = bytes;
    struct ArenaChunk *chunk = memory_new(1, sizeof *chunk + room);
    chunk->older = arena->chunks;
    chunk->size = room;
    *arena = (Arena){chunk, 0, arena->total + room};
  }
  void *memory = arena->chunks->bytes + arena->used;
  arena->used += bytes;
  return memory;
}

void *arena_copy(Arena *arena, const void *items, size_t count, size_t size) {
  void *copy = arena_new(arena, count, size);
  if (count && size) memcpy(copy, items, count * size);
  return copy;
}

char *arena_text(Arena *arena, const char *text, size_t size) {
  char *copy = arena_new(arena, size + 1, 1);
  if (size) memcpy(copy, text, size);
  return copy;
}

char *arena_string(Arena *arena, const char *text) { return arena_text(arena, text, strlen(text)); }

void arena_free(Arena *arena) {
  for (struct ArenaChunk *chunk = arena->chunks, *older; chunk; chunk = older) {
    older = chunk->older;
    free(chunk);
  }
  *arena = (Arena){0};
}
