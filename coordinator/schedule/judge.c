#include "coordinator/schedule/judge.h"

#include <math.h>
#include <stdlib.h>

static void add_shelf(void *index, unsigned shelf) { index_add_shelf(index, shelf); }

bool judge_begin(Judge *judge, Error *error) {
  if (!index_begin(judge->index, judge->lots.items, judge->lots.count, error)) return false;
  size_t bytes = 0;
  for (size_t i = 0; i < judge->lots.count; i++) bytes += judge->lots.items[i].certificates.size;
  judge->chore =
      (Chore){add_shelf, judge->index, index_shelves(judge->index), bytes / sizeof(Hash), .task = judge->task};
  judge->sitting = true;
  team_start(judge->team, &judge->chore);
  return true;
}

bool judge_end(Judge *judge, Error *error) {
  bool ok = index_end(judge->index, error);
  judge->sitting = false;
  judge->lots.count = 0;
  return ok;
}

bool judge_lot(Judge *judge, Lot lot, Error *error) {
  vector_push(&judge->lots, lot);
  if (!judge_begin(judge, error)) return false;
  while (!judge_ready(judge))
    if (!task_sleep(judge->task, INFINITY, error)) {
      team_await(judge->team, &judge->chore); // the lot is the caller's again
      return false;
    }
  return judge_end(judge, error);
}

void judge_close(Judge *judge) {
  if (judge->sitting) team_await(judge->team, &judge->chore);
  free(judge->lots.items);
}
