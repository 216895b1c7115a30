// Adds batches of certificates to an index on the team's threads, while the task that asked goes on.
#pragma once

#include "coordinator/loop/team.h"
#include "store/index.h"

// The owner sets the first three fields, and zeroes the rest.
typedef struct {
  Team *team;
  Task *task;
  Index *index;

  VECTOR(Lot) lots; // the batch, which the owner fills while the judge is not sitting
  bool sitting;
  Chore chore;
} Judge;

// How many shelves an index needs to keep the team busy.
static inline unsigned judge_shelves(const Team *team) { return team_size(team) ? team_size(team) : 1; }

// Begins on the batch. The task is woken when judge_ready is true.
bool judge_begin(Judge *judge, Error *error);
static inline bool judge_ready(const Judge *judge) { return judge->sitting && judge->chore.done; }
// Fills in the lots' verdicts, and empties the batch.
bool judge_end(Judge *judge, Error *error);
// From inside the task: all of that, for one lot.
bool judge_lot(Judge *judge, Lot lot, Error *error);
// Waits for the batch in hand, if there is one, and frees what the judge holds.
void judge_close(Judge *judge);
