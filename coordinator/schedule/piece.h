// A piece: a stretch of a pass's members, on its way through the workers.
//
//     WAITING -> SENT -> [OFFERED -> JUDGING -> JUDGED ->] ANSWERED      and back to WAITING when its worker is lost
#pragma once

#include "coordinator/schedule/debt.h"
#include "coordinator/schedule/plan.h"
#include "coordinator/schedule/pool.h"

typedef enum { PIECE_WAITING, PIECE_SENT, PIECE_OFFERED, PIECE_JUDGING, PIECE_JUDGED, PIECE_ANSWERED } PieceState;

enum { FATAL_DEATHS = 3 };

// One sending of a piece, as a shard.
typedef struct {
  Seat *seat; // NULL if there is no such sending
  uint64_t ticket;
  double since;
  bool computing; // the seat owes an answer
  bool judged;    // it has been sent the verdict
  bool with_bases;
  bool beside_stuck; // its answer does not show that the seat's other shards move
  bool timed;        // the seat had a thread free and `since` is exact, so the wait says how far away it is
} Sending;

// The pieces of one pass that are cut and not yet merged, in the members' order.
typedef struct {
  PassPlan plan;
  Share *share;
  Cost *cost;
  Piece *first, *last;
  size_t count, waiting;
  double position_seconds; // in the latest search that could be divided
  bool fruitful;           // the member that is merged in part has had a successor
  bool early;              // the pass is a sequel, whose members are still coming
  bool failed;             // a piece has, so those after it are not needed
  bool troubled;           // a worker has died holding one
} Lineup;

struct Piece {
  Lineup *lineup;
  Piece *next;
  uint64_t place, count;
  VECTOR(IdRange) ranges;
  SchemaId schema;
  Buffer resume;
  Spot until, horizon; // as in a shard, and as in the answer that gave `resume`

  PieceState state;
  Sending sendings[2]; // the second is a backup for a slow first; whichever answers first is kept
  double patience;     // seconds before it counts as slow
  uint64_t widest;     // as in the forecast that its shard asks for; 0 if it asks for none
  bool forecast;       // its answers come from one
  bool with_bases;
  bool large;      // a member lay in a large block when it, or the piece that it came from, was last sent
  bool suspect;    // a worker died holding it, so it goes out one member at a time
  unsigned losses; // of workers that held it
  unsigned death_count;
  uint64_t deaths[FATAL_DEATHS]; // the processes that died while this member was all that they worked on

  Offering offering; // with the first answer
  Message *second;
  Answer answer;  // points into those
  Buffer verdict; // a bit for each certificate offered, in whole words
  size_t fresh;   // how many are set
  Debt *debt;
};

// Links in a new waiting piece with no members, after `before` or, if that is NULL, as the only one.
Piece *piece_insert(Lineup *lineup, Piece *before, uint64_t place, SchemaId schema);
// The same after a piece whose work it takes over in part, with all that has befallen that.
Piece *piece_insert_heir(Piece *piece, uint64_t place);
// Withdraws the first piece from its workers, and frees it.
void lineup_drop_first(Lineup *lineup);
void piece_add_members(Piece *piece, GraphId first, uint64_t count);
// Leaves it its first `count` members, and gives any others to a new waiting piece just after it.
void piece_split(Piece *piece, uint64_t count);
// How many positions of its member's search could go to other pieces, with its own first.
uint64_t piece_positions(const Piece *piece);
// Leaves it the first `count` of those, and gives the rest of its work to a new waiting piece just after it.
void piece_divide(Piece *piece, uint64_t count);
void piece_set_state(Piece *piece, PieceState state);
static inline bool piece_has_failed(const Piece *piece) {
  return piece->state == PIECE_ANSWERED && piece->answer.failed;
}

// The sending that the seat has of a piece that it holds.
static inline Sending *sending_on(Piece *piece, const Seat *seat) {
  return &piece->sendings[piece->sendings[1].seat == seat];
}
void sending_begin(Piece *piece, Sending *sending, Seat *seat, uint64_t ticket);
void sending_set_computing(Sending *sending, bool computing);
// Takes the piece off the sending's seat, if it has one. With `revoke` the worker is told to drop it.
void sending_end(Piece *piece, Sending *sending, bool revoke);
