#include "coordinator/algebra/sprint.h"

// With fewer in one answer, rounds take so long that their messages do not count, and several workers may share each.
enum { PAYING_ROUNDS = 128 };

static bool follow(const Portions *portions, const Step *loop, Sprint *sprint, Grape **grape, bool *stuck,
                   Error *error) {
  bool cut = false;
  sprint->finished = true;
  for (const Portion *portion = portions->items; portion < portions->items + portions->count; portion++) {
    if (portion->end == ENTRY_DONE) {
      grape_become(grape, grape_new(cut ? NULL : *grape, portion->graphs));
    } else if (portion->end != ENTRY_CUT) {
      if (portion->milestone.rounds < sprint->rounds || portion->milestone.rounds >= loop->count)
        return roster_malformed(error);
      sprint->rounds = portion->milestone.rounds;
      sprint->finished = false;
      *stuck = portion->end == ENTRY_STUCK;
    }
    cut = portion->end == ENTRY_CUT;
  }
  return true;
}

// A search whose test does not ride along with the stage may end after any round.
static void announce_round(const Step *loop, uint64_t round) {
  if (loop->step_count != 1 || loop->steps->kind != STEP_STAGE) return;
  Deriver *deriver = loop->steps->deriver;
  if (deriver->distinctness == DISTINCT_IN_GRAPE && (loop->kind != STEP_SEARCH || deriver->commission.stage.goal))
    commission_expect(&deriver->commission, round == 1, loop->count - round);
}

bool sprint_ahead(Workshop *workshop, const Step *loop, Sprint *sprint, Grape **grape, StageNews *news, Error *error) {
  bool ok = true, stuck = false;
  while (ok && !stuck && !sprint->finished && loop->deriver && (*grape)->last->size == 1 &&
         sprint->rounds >= sprint->next_try) {
    uint64_t before = sprint->rounds;
    Portions portions = {0};
    progress_begin_step(workshop->progress, step_place(loop));
    ok = derive_portions(workshop, loop->deriver, (*grape)->last, &(Milestone){0, before}, &portions, news, error) &&
         follow(&portions, loop, sprint, grape, &stuck, error);
    portions_free(&portions);
    workshop->progress->steps += sprint->rounds - before;
    sprint->wait = sprint->rounds - before < PAYING_ROUNDS ? 2 * sprint->wait + 1 : 0;
    sprint->next_try = sprint->rounds + sprint->wait;
  }
  announce_round(loop, ++sprint->rounds);
  return ok;
}
