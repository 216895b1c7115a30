// What the scheduler's files share: its state, and the sending of one shard.
#pragma once

#include "coordinator/schedule/packing.h"

struct Scheduler {
  Store *store;
  Pool pool;
  VECTOR(Pass *) passes;
  Packing packing;
  uint64_t tickets;
};

// Sends the piece to the seat as this attempt of it, or fails the piece if its graphs cannot be read.
void send_shard(Scheduler *scheduler, Piece *piece, Attempt *attempt, Seat *seat);
// Another worker finished what this one began, so it is passed over for a while.
void shun_host(Host *host, bool logs);
// Gives the pieces that are slow to seats that are idle.
void relieve_slow_seats(Scheduler *scheduler, double now);
