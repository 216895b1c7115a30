// How large pieces are, and how many a seat holds. None of this can change a result.
#pragma once

#include "coordinator/schedule/pass.h"

enum { MAX_OUTPUTS = 1 << 17 }; // of one shard

// How long one shard should take. `shared` says that several runs want the workers.
double shard_seconds(const Seat *seat, bool shared);
// How many shards the seat may owe an answer.
size_t seat_capacity(const Seat *seat, bool shared);
// The members for the seat's next piece, when so many have yet to be sent.
uint64_t piece_size(const Pass *pass, const Seat *seat, uint64_t unsent, bool shared);
