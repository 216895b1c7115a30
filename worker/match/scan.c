#include "worker/match/scan.h"

#include "worker/match/candidates.h"
#include "worker/match/readings.h"

INLINE Flow try_candidate(Search *search, const Move *move, uint32_t item) {
  if (search->recording) read_candidate(search, move, item);
  return candidate_take(search, move, item) ? search_run(search, move + 1) : FLOW_ON;
}

// `tried` is added to.
static Flow try_all(Search *search, const Move *move, const Candidates *candidates, uint64_t *tried) {
  uint32_t least = search->from ? search->from[move_handle(move)] : 0, batch[CANDIDATE_BATCH], left = candidates->count;
  for (uint32_t count; left && (count = candidates_fill(candidates, least, batch)); left -= count) {
    for (uint32_t i = 0; i < count; i++) {
      Flow flow = try_candidate(search, move, batch[i]);
      if (flow == FLOW_ON) continue;
      *tried += i + 1;
      return flow;
    }
    *tried += count;
    least = batch[count - 1] + 1;
  }
  return FLOW_ON;
}

static void set_recording(Search *search, bool recording) {
  search->recording = recording;
  search->scanned_list = recording ? 0 : search->long_list;
}

static Flow try_and_record(Search *search, const Move *move, Scan *scan, uint32_t item) {
  bool inside = search->recording;
  uint64_t matches = search->matches;
  size_t begun = recall_begin(search->recall);
  set_recording(search, true);
  Flow flow = try_candidate(search, move, item);
  set_recording(search, inside);
  Finding finding = search->matches != matches    ? FINDING_OTHER
                    : flow == FLOW_ON             ? FINDING_NOTHING
                    : flow == FLOW_DONE && inside ? FINDING_WITNESS
                                                  : FINDING_OTHER;
  recall_end(search->recall, begun, scan, item, finding);
  search->effort++;
  return flow;
}

static Flow try_the_unknown(Search *search, const Move *move, const Candidates *candidates, Scan *scan) {
  if (search->recording) recall_read(search->recall, (Topic){ASPECT_SCAN, .item = scan->number});
  Flow flow = FLOW_ON;
  for (uint32_t item = 0; flow == FLOW_ON && (item = item_list_next(&scan->open, item)) != NO_ITEM; item++) {
    if (candidates_next(candidates, item) == item)
      flow = try_and_record(search, move, scan, item);
    else
      recall_end(search->recall, recall_begin(search->recall), scan, item, FINDING_NOTHING);
  }
  while (flow == FLOW_ON && scan->frontier != NO_ITEM) {
    uint32_t item = candidates_next(candidates, scan->frontier);
    if (item == NO_ITEM)
      scan->frontier = NO_ITEM;
    else
      flow = try_and_record(search, move, scan, item);
  }
  return flow;
}

Flow scan_move(Search *search, const Move *move) {
  Candidates candidates;
  candidates_open(&candidates, search, move);
  bool settled = candidates.count >= search->long_list && candidates_narrow(&candidates, search, move);
  bool memorable = settled && candidates.count >= search->long_list && move->is_memorable &&
                   candidates.list_count <= 1 && search->recall_name && !search->from;
  if (memorable) {
    if (!search->recall) {
      search_logbook(search);
      search->recall = recall_open(search->host, search->recall_name);
    }
    Scan *scan = recall_scan(search->recall, move, candidates.topics[0], candidates.count, search->bindings);
    if (scan) return try_the_unknown(search, move, &candidates, scan);
  }
  for (uint32_t i = 0; search->recording && (i == 0 || i < candidates.list_count); i++)
    recall_read(search->recall, candidates.topics[i]);
  uint64_t tried = 0, matches = search->matches;
  Flow flow = try_all(search, move, &candidates, &tried);
  search->effort += tried;
  uint64_t fruitful = search->matches - matches + (flow != FLOW_ON);
  if (memorable && tried > fruitful) recall_note_waste(search->recall, tried - fruitful);
  return flow;
}
