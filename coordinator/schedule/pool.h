// The workers that are connected: who may join, and who is still there. docs/protocol.md gives the messages.
#pragma once

#include "coordinator/loop/meter.h"
#include "coordinator/loop/router.h"
#include "proto/base/hash.h"
#include "proto/wire/line.h"

typedef struct Pool Pool;
typedef struct Piece Piece;

// A worker process. Its threads live and die together.
typedef struct {
  uint64_t id, threads;
  char *name;
  size_t seat_count;
  uint64_t shards, derived;
  Meter meter;
  double slow_until; // it was overtaken, so it gets work only when no other can take it
  size_t computing;  // pieces on all its seats that it owes an answer
  bool wary;         // it holds a suspect piece, and further ones would blur the blame for its death
  bool reserved;     // for a suspect piece to run on alone
} Process;

// One connection of a worker, and the threads that share it.
typedef struct {
  Pool *pool;
  Process *process;
  Route route;
  Line line;
  Buffer outbox; // messages that will go in one frame
  bool pressing; // some of them should not wait for more
  size_t threads;
  VECTOR(Piece *) pieces;   // that it holds, oldest first
  size_t computing;         // those of them that it owes an answer
  size_t building;          // of those, the ones whose verdict it has been sent
  double round_trip;        // seconds, apart from the work
  uint64_t prompt_sendings; // that found a thread free
  uint64_t answered;        // the pool's count of answers when it last did
  double stirred;           // when a thread of its last began a shard, as far as is known
  bool broken;              // a message to it was lost, so pool_watch will drop it
} Seat;

// With no answer for so long, its threads are in matches that may take any time.
static inline bool seat_is_stuck(const Seat *seat, double now) {
  return seat->computing >= seat->threads && now > seat->stirred + 0.25;
}

typedef enum {
  FATE_LEFT, // by choice, or to start a new session
  FATE_DIED,
  FATE_DIED_ON_ONE, // while the whole process owed just one answer
} Fate;

typedef struct {
  Router *router;
  uint64_t certificate_scheme, order_version;
  double timeout;
  bool logs;
  // Called for each seat just before it is freed.
  void (*lost)(Seat *seat, Fate fate);
  // Called when a worker says hello: if it was taken for dead, it was not.
  void (*alive)(void *context, uint64_t process);
  void *context;
} PoolOptions;

struct Pool {
  PoolOptions options;
  uint64_t incarnation;
  VECTOR(Seat *) seats;
  VECTOR(Process *) processes;
  size_t threads; // of all the seats
  uint64_t answers;
  IdMap by_session; // place in `seats`
  Draft draft;
};

void pool_open(Pool *pool, const PoolOptions *options);
void pool_close(Pool *pool);

// Whether this kind of message comes from workers.
bool pool_understands(const Message *message);
// Handles a worker's message. For an answer that is next in its session, it returns the seat instead.
Seat *pool_receive(Pool *pool, const Envelope *envelope, Message *message);
// Queues pool->draft. If it is pressing it goes with the next pool_flush, and else with pool_watch at the latest.
void pool_send(Seat *seat, bool pressing);
// Sends the queues that hold anything pressing. Here and in pool_send a failure only marks the seat, so callers need
// not expect it to vanish.
void pool_flush(Pool *pool);
// Ends the seat's session at once.
void pool_expel(Seat *seat, const char *why);
// Several times a second: sends beats and all that is queued, and drops the silent. `stalled` is how long the
// coordinator was not listening.
void pool_watch(Pool *pool, double now, double stalled);

// A new array, for `status`.
json_t *pool_json(const Pool *pool);
