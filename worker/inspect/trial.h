// Tests ready to be tried on a graph: constraints, clauses and the ready-made ones.
#pragma once

#include "worker/match/matcher.h"

// All must hold. They live in the arena, and borrow from the tests.
typedef struct {
  uint32_t count;
  const struct Trial *trials;
} Trials;

Trials trials_compile(Runtime *runtime, Arena *arena, TestList tests);

// Tries them in order on an indexed host. False, too, if the runtime failed.
bool trials_hold(Trials trials, Runtime *runtime, const Host *host);
