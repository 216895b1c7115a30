// Answers shards. An engine is for one thread at a time and keeps only caches, so no answer depends on what it did
// before.
#pragma once

#include "proto/wire/shard.h"

#include <stdatomic.h>

// Raised whenever the order of matches, or the numbering of a successor, changes. Journals and handshakes record it.
enum { ENGINE_ORDER_VERSION = 1 };

typedef struct Engine Engine;
// A distinct stage between its two answers. Several may wait at once, and finish in any order.
typedef struct Offer Offer;

// While another thread holds *stop true, the call in progress returns false within milliseconds.
Engine *engine_new(const atomic_bool *stop);
// Every offer must be finished or dropped first, for this and for engine_forget.
void engine_destroy(Engine *engine);
// Drops what is cached by graph id, since a new coordinator's ids mean other graphs.
void engine_forget(Engine *engine);
// The same for the ids from this one on, which no offer may have as its members.
void engine_forget_from(Engine *engine, GraphId first);

// Fills the answer but for its `microseconds`. The shard's time runs from clock_lately.
// The answer's contents hold until the engine's next call. A malformed shard gives a failed answer.
// *offer is set if the answer waits for a verdict, else NULL; all that the shard points to must then outlive it.
bool engine_answer(Engine *engine, const Shard *shard, Answer *answer, Offer **offer);
// Builds the successors whose bits are set, and frees the offer even when it returns false.
bool engine_finish(Engine *engine, Offer *offer, Slice verdict, Answer *answer);
// Its engine must be idle.
void engine_drop(Offer *offer);
// For a thread that has used any engine, before it ends.
void engine_leave_thread(void);
