// A piece: a stretch of a pass's members, on its way through the workers. Each sending of it is a shard.
//
//     WAITING -> SENT -> [OFFERED -> JUDGED ->] ANSWERED        and back to WAITING when its worker is lost
#pragma once

#include "coordinator/schedule/scheduler.h"

typedef enum { PIECE_WAITING, PIECE_SENT, PIECE_OFFERED, PIECE_JUDGED, PIECE_ANSWERED } PieceState;

enum { FATAL_DEATHS = 3 };

typedef struct {
  Seat *seat; // NULL if there is no such attempt
  uint64_t ticket;
  double since;
  bool computing; // the seat owes an answer
  bool with_bases;
  bool at_once; // the seat had nothing else to do, so the wait says how far away it is
} Attempt;

typedef struct Pass Pass;

struct Piece {
  Pass *pass;
  Piece *next;
  uint64_t place, count;
  VECTOR(IdRange) ranges;
  SchemaId schema;
  Buffer resume;

  PieceState state;
  Attempt attempts[2]; // the second is a backup for a slow first; whichever answers first is kept
  double patience;     // seconds before it counts as slow
  bool with_bases;
  bool suspect;    // a worker died holding it, so it goes out one member at a time
  unsigned losses; // of workers that held it
  unsigned death_count;
  uint64_t deaths[FATAL_DEATHS]; // the processes that died while this member was all that they worked on

  Message *messages[2]; // that `answer` points into
  Answer answer;
  VECTOR(Hash) fresh; // the verdict, kept until its graphs are stored
};

// Links a new waiting piece with no members in at *link.
Piece *piece_insert(Pass *pass, Piece **link, uint64_t place, SchemaId schema);
// Withdraws it from its workers, and frees it. The caller has unlinked it.
void piece_destroy(Piece *piece);
void piece_add_members(Piece *piece, GraphId first, uint64_t count);
// Leaves it its first `count` members, and gives any others to a new waiting piece just after it.
void piece_split(Piece *piece, uint64_t count);
// Puts a new waiting piece after it that goes on inside its last member, where its answer stopped.
void piece_continue(Piece *piece);

// The attempt that the seat has of a piece that it holds.
static inline Attempt *attempt_on(Piece *piece, const Seat *seat) {
  return &piece->attempts[piece->attempts[1].seat == seat];
}
void attempt_begin(Piece *piece, Attempt *attempt, Seat *seat, uint64_t ticket);
void attempt_set_computing(Attempt *attempt, bool computing);
// Takes the piece off the attempt's seat, if it has one. With `revoke` the worker is told to drop it.
void attempt_end(Piece *piece, Attempt *attempt, bool revoke);
