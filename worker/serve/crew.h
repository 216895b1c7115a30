// What the squads of one worker share. It outlives them.
#pragma once

#include "proto/wire/connection.h"

#include <stdatomic.h>

typedef struct {
  Address address;
  uint64_t process; // random, so that the coordinator knows which squads die together
  char name[96];
  unsigned threads;
  atomic_bool stopping;
  int wake; // becomes readable when `stopping` is set
} Crew;
