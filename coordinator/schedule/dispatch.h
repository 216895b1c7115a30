// Decides which piece goes to which seat. None of this can change a result.
#pragma once

#include "coordinator/schedule/packing.h"
#include "coordinator/schedule/pass.h"

// The owner sets the first two fields, and zeroes the rest.
typedef struct {
  Store *store;
  Pool *pool;
  VECTOR(Pass *) passes;
  Packing packing;
  uint64_t tickets;
} Dispatcher;

void dispatcher_free(Dispatcher *dispatcher);

// Gives shards to the seats that have room.
void dispatch(Dispatcher *dispatcher);
// Sends the piece to the seat as this sending of it, or fails the piece if its graphs cannot be read.
void send_shard(Dispatcher *dispatcher, Piece *piece, Sending *sending, Seat *seat);
// Another worker finished what this one began, so it is passed over for a while.
void shun_process(Process *process, bool logs);
// Gives the pieces that are slow to seats that are idle, and drops a sequel that has one.
void relieve_slow_seats(Dispatcher *dispatcher, double now);
