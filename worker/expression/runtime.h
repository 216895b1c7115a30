// What all the compiled parts of one engine share: the table of kinds, the stop flag, and the failure in hand.
#pragma once

#include "proto/graph/block.h"
#include "proto/rule/definition.h"

#include <stdatomic.h>

// All zeros but for the first two fields is ready for use.
typedef struct {
  Kinds *kinds;
  const atomic_bool *stop;

  bool failed;    // stays set, with the first error, until runtime_recover
  Error error;    // the cause alone; STATUS_STOPPED if the flag was seen
  Buffer culprit; // what failed, such as "rule (halve 0)"; empty until someone is blamed

  Arena strings; // results of expressions
  Buffer text;   // scratch
} Runtime;

// Leaves the table alone.
void runtime_free(Runtime *runtime);

// Records the failure unless there is one already. Returns false.
__attribute__((format(printf, 4, 5))) bool runtime_fail(Runtime *runtime, Status status, Position position,
                                                        const char *format, ...);
// Fails with STATUS_STOPPED.
bool runtime_halt(Runtime *runtime);
// True, and failed, if the stop flag is up.
static inline bool runtime_stopped(Runtime *runtime) {
  return atomic_load_explicit(runtime->stop, memory_order_relaxed) && !runtime_halt(runtime);
}
// Names the definition in which the failure arose, unless one inside it was named.
void runtime_blame(Runtime *runtime, Call call);
// Forgets the failure.
void runtime_recover(Runtime *runtime);
// The whole message: who failed, on which graph (or on a successor of it), and why.
void runtime_report(Runtime *runtime, GraphId graph, bool on_successor, Error *error);

// Ends the life of the strings that expressions have given so far.
static inline void runtime_release_strings(Runtime *runtime) {
  if (runtime->strings.total > 1 << 18) arena_free(&runtime->strings);
}
