// Routines: steps that a worker runs on one member, in place. The coordinator's operators say what they mean, and are
// what they are tested against. A routine may give up at any point, and leave the work to those.
#pragma once

#include "proto/rule/step.h"
#include "worker/inspect/gauge.h"
#include "worker/inspect/trial.h"
#include "worker/rewrite/parallel.h"
#include "worker/routine/garden.h"
#include "worker/shard/stopwatch.h"

// A step, compiled. It lives in the arena and borrows from the step, but must be released too.
typedef struct Routine {
  const Step *step;
  const struct Routine *parts, *goal;
  bool per_graph;
  Matcher *matcher;
  Effect effect;
  Trials tests;
  Gauges gauges;
} Routine;

const Routine *routines_compile(Runtime *runtime, Arena *arena, const Step *steps, uint32_t count);
void routines_release(const Routine *routines, uint32_t count);

// What routines run with. The owner sets all but the last group of fields, which start at 0.
typedef struct {
  Garden *garden;
  Change *change;
  MatchSet *matches;
  Buffer *conflict; // gets the first conflict of parallel matches
  Stopwatch *stopwatch;
  Trials schema;
  uint64_t most_sprouts; // beside the root
  size_t most_bytes;     // of the garden
  bool narrow;           // it gives up on work that several workers could share, or that is large by itself
  // Called before each round of a loop, and may start the garden anew if the loop lies in no other step.
  bool (*next_round)(void *owner, const Routine *loop, uint64_t rounds, VineId *grape);
  void *owner;

  uint64_t derived;
  unsigned probing; // how many `applies` are in progress
  unsigned seeking; // and how many of their steps, depth first
} Interpreter;

// Replaces *grape with the result. False if the runtime failed, if it gave up, or if `next_round` said so. A loop goes
// on after `rounds`, which is 0 for any other step.
bool routine_run(Interpreter *interpreter, const Routine *routine, uint64_t rounds, VineId *grape);
