#include "worker/match/window.h"

uint32_t division_start(Division *division, Search *search, const Move *plan) {
  for (const Move *move = plan;; move++) {
    division->move = move;
    if (move->kind == MOVE_FILTER) {
      if (!search_passes(search, move)) return 0;
    } else if (move->kind == MOVE_MATE) {
      if (!search_take_mate(search, move)) return 0;
    } else if (move_has_candidates(move)) {
      Candidates *candidates = &division->candidates;
      candidates_open(candidates, search, move);
      division->divided = candidates->count > 1;
      if (division->divided) return candidates->count;
      if (!candidates->count || !candidate_take(search, move, candidates_next(candidates, 0))) return 0;
    } else {
      return 1;
    }
  }
}

void division_seek(Division *division, const uint32_t *from) {
  Window *window = division->window;
  uint32_t least = division->divided && from ? from[move_handle(division->move)] : 0, batch[CANDIDATE_BATCH];
  for (uint32_t count; division->divided && (count = candidates_fill(&division->candidates, division->item, batch));)
    for (uint32_t i = 0; i < count; division->item = batch[i++] + 1, window->reached++)
      if (window->reached >= window->from && batch[i] >= least) return;
}

Flow division_run(Division *division, Search *search) {
  Window *window = division->window;
  const Move *move = division->move;
  if (!division->divided) return window->from == 0 && window->to > 0 ? search_run(search, move) : FLOW_ON;
  // A rule with levels is visited between two calls, and a trial there may have moved the host's lists.
  candidates_open(&division->candidates, search, move);
  uint32_t batch[CANDIDATE_BATCH];
  bool first = true;
  for (uint32_t count; (count = candidates_fill(&division->candidates, division->item, batch));) {
    for (uint32_t i = 0; i < count; division->item = batch[i++] + 1, window->reached++) {
      if (window->reached >= window->to) return FLOW_ON;
      window->paused = !first && window->should_pause && window->should_pause(window->context);
      if (window->paused) return FLOW_DONE;
      first = false;
      Flow flow = candidate_take(search, move, batch[i]) ? search_run(search, move + 1) : FLOW_ON;
      if (flow != FLOW_ON) return flow;
    }
  }
  return FLOW_ON;
}
