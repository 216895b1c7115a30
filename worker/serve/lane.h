// One thread of a worker: its connection, its engine, and the shards that it holds.
//
// The thread reads its own socket while it is idle, which keeps a narrow step quick. While it computes, the worker's
// watcher tends the socket instead, so beats go out and a revocation gets in however long the shard takes.
#pragma once

#include "proto/wire/connection.h"

#include <stdatomic.h>

// What the lanes of one worker share. It outlives them.
typedef struct {
  Address address;
  uint64_t process; // random, so that the coordinator knows which lanes die together
  char name[96];
  unsigned threads;
  atomic_bool stopping;
  int wake; // becomes readable when `stopping` is set
} Crew;

typedef struct Lane Lane;

Lane *lane_new(Crew *crew, bool logs, Error *error);
void lane_destroy(Lane *lane);
// The body of the thread of the Lane that is its argument. It returns once the crew is stopping.
void *lane_work(void *argument);
// For the watcher, several times a second, and once more when the crew is stopping.
void lane_tend(Lane *lane);
// Safe from any thread.
bool lane_refused(Lane *lane, Error *error);
