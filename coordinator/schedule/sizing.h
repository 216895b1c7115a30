// How large pieces are, and how many a seat holds. None of this can change a result.
#pragma once

#include "coordinator/schedule/pass.h"

enum { MAX_OUTPUTS = 1 << 17 }; // of one shard

// `shared` says that several runs want the workers.

// How many shards the seat may owe an answer.
size_t seat_capacity(const Seat *seat, bool shared);
// The members for the seat's next piece, when so many have yet to be sent.
uint64_t piece_size(const Pass *pass, const Seat *seat, uint64_t unsent, bool shared);
// Whether a piece of that size should be cut from a sequel now.
bool worth_beginning(const Pass *sequel, const Seat *seat, uint64_t size);
// The most members that a step may have for the seat to forecast it; 0 if this pass has more, or is not to be forecast.
uint64_t widest_forecast(const Pass *pass, const Seat *seat, bool shared);
// The positions of a divided search that the piece should keep, if it goes to this seat.
uint64_t window_size(const Piece *piece, const Seat *seat, bool shared);
// Whether threads are so idle that they should share the piece's search if it turns out to be long.
bool worth_dividing(const Piece *piece, const Seat *seat);
// How long a worker may spend on the piece before it answers with what it has.
double allowed_seconds(const Piece *piece, const Seat *seat, bool shared);
