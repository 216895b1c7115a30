#include "worker/match/candidates.h"

void candidates_open(Candidates *candidates, Search *search, const Move *move) {
  const Host *host = search->host;
  const ItemList *list = move_binds_edge(move)           ? edge_candidates(search, move, move->kind)
                         : move->node.label == ANY_LABEL ? NULL
                                                         : &host_labelled(host, move->node.label)->nodes;
  *candidates = (Candidates){list, list ? list->count : host->graph.node_count};
}

uint32_t candidates_fill(const Candidates *candidates, uint32_t least, uint32_t batch[CANDIDATE_BATCH]) {
  const ItemList *list = candidates->list;
  uint32_t count = 0;
  for (uint32_t i = list ? item_list_seek(list, least) : least; i < candidates->count && count < CANDIDATE_BATCH; i++)
    batch[count++] = list ? list->items[i] : i;
  return count;
}

uint32_t candidates_next(const Candidates *candidates, uint32_t least) {
  uint32_t batch[CANDIDATE_BATCH];
  return candidates_fill(candidates, least, batch) ? batch[0] : NO_ITEM;
}
