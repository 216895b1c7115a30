// Where a loop's steps cost less than their messages, one worker answers many rounds at once, guessing the verdicts
// and the ids. Each pass then takes its answers from that forecast for as long as the guesses hold, so none of this can
// change a result.
#pragma once

#include "proto/graph/grape.h"
#include "proto/wire/shard.h"

enum { WIDEST_FORECAST = 4096 }; // members of a round

// Of one loop whose round is a stage with `dist`; only one that derives is forecast. All zeros is ready.
typedef struct {
  // The loop sets this before each round: how many more follow it, unless one keeps nothing or meets the goal.
  uint64_t rounds_left;

  int trust;         // rises with each round, and falls with a wrong guess
  unsigned recorded; // rounds in a row whose successors are in `known`
  uint64_t earlier;  // members of the round before
  Buffer known;      // certificates of the latest graphs, which the next successors are likely to equal

  Message *message; // that `rounds` lies in
  Cursor rounds;    // what is left of it
  IdRange members;  // of the round in hand, as the worker took them to be
} Forecast;

// Leaves all zeros, for the next run of the loop.
void forecast_free(Forecast *forecast);

// At the start of a round. True if the forecast holds the answers for these members.
bool forecast_begin_round(Forecast *forecast, const Element *members);
// Notes successors that the round has kept.
void forecast_record(Forecast *forecast, const Hash *certificates, size_t count);

// How many rounds a worker should be asked for, this one among them; 0 for no forecast.
uint64_t forecast_rounds(const Forecast *forecast);
// Takes over the message of an answer that is a forecast.
void forecast_receive(Forecast *forecast, Message *message, const Answer *answer);

// A round is read by these calls: its first answer, the verdict, its second answer.

// The caller owns the message. NULL if it is malformed.
Message *forecast_next_answer(Forecast *forecast, Answer *answer);
// Whether the worker guessed this verdict, which finds so many graphs new.
bool forecast_confirm(Forecast *forecast, Slice verdict, uint64_t fresh);
// Drops the rest of a forecast that has proved wrong.
void forecast_refute(Forecast *forecast);
// For a worker that died on a forecast. None is asked for until its rounds are over, since any may have killed it.
void forecast_suspend(Forecast *forecast);
