// What every part of a translation shares: its memory, its notes, and the way out when it refuses the input.
//
// All memory is the arena's, so a refusal can jump straight back to import_run.
#pragma once

#include "proto/base/error.h"
#include "proto/graph/kinds.h"
#include "worker/match/scratch.h"

#include <setjmp.h>

typedef struct {
  Arena arena;
  Buffer scratch; // holds nothing between calls
  Kinds *names;   // only to number strings
  Error *error;
  Buffer *notes;
  jmp_buf way_out;
} Import;

typedef VECTOR(const char *) Texts;

// Does the work with a new import, and frees that. False if it refused, with STATUS_INVALID.
bool import_run(void (*work)(Import *import, void *context), void *context, Buffer *notes, Error *error);
__attribute__((format(printf, 3, 4))) _Noreturn void import_refuse(Import *import, Position position,
                                                                   const char *format, ...);
// For when the error is filled already.
_Noreturn void import_give_up(Import *import);
void import_warn(Import *import, Position position, const char *message);

#define import_new(import, Type) ((Type *)arena_new(&(import)->arena, 1, sizeof(Type)))
#define import_push(import, vector, ...) scratch_push(&(import)->arena, vector, __VA_ARGS__)

// Goes through a vector of pointers, with those that are added on the way.
#define FOR_EACH(Type, name, vector)                                                                                   \
  for (size_t name##_place = 0; name##_place < (vector).count; name##_place++)                                         \
    for (Type *name = (vector).items[name##_place], *name##_once = name; name##_once; name##_once = NULL)

__attribute__((format(printf, 2, 3), returns_nonnull)) const char *import_text(Import *import, const char *format, ...);
// The scratch buffer's text, which leaves it empty.
__attribute__((returns_nonnull)) const char *import_take(Import *import);
__attribute__((returns_nonnull)) const char *import_join(Import *import, Texts texts, const char *separator);
// The parts between any of the separators, without the empty ones.
Texts import_split(Import *import, const char *text, const char *separators);

// Either may be NULL.
static inline bool same_text(const char *a, const char *b) { return a && b && strcmp(a, b) == 0; }
bool texts_have(Texts texts, const char *text);
