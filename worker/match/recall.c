#include "worker/match/recall.h"

#include "worker/match/lookup.h"

#include <stdlib.h>

// Costs are in candidates tried without a recall, and limits are for each item of the graph.
enum {
  CANDIDATE_COST = 2, // and 1 for each watch that is set or goes off, and each alteration
  MOST_CREDIT = 8,
  MOST_PATIENCE = 64,
  MOST_BYTES = 128,
  SPARE_BYTES = 1 << 14,
};

// A failed candidate waits for one change. With NO_ITEM as candidate, the scan hears of every change to its list.
typedef struct {
  uint32_t scan, candidate;
  uint32_t next; // a place in `watches` plus 1, or 0
} Watch;

// The watches of the topics that differ only in their item.
typedef struct {
  Topic topic;
  uint32_t mask;           // digests share chains
  VECTOR(uint32_t) chains; // by item; as Watch.next
} Board;

typedef struct {
  uint32_t board, item;
} Reading;

struct Recall {
  Follower follower;
  const Host *host;
  bool on;
  bool full;        // from now on failures are not watched, so the recall lasts only until the search ends
  uint64_t wasted;  // since it was last on
  uint32_t defeats; // times it went off; each doubles the waste that it waits for
  int64_t credit;
  size_t most_bytes;

  VECTOR(Scan *) scans;
  IdMap scans_by_hash; // a number plus 1
  VECTOR(Board) boards;
  VECTOR(Watch) watches;
  uint32_t spare_watches; // as Watch.next
  VECTOR(Reading) readings;
  Arena arena;
};

static void clear(Recall *recall) {
  for (size_t i = 0; i < recall->boards.count; i++) free(recall->boards.items[i].chains.items);
  free(recall->boards.items);
  free(recall->scans.items);
  free(recall->watches.items);
  free(recall->readings.items);
  id_map_free(&recall->scans_by_hash);
  arena_free(&recall->arena);
  *recall = (Recall){recall->follower, recall->host, .defeats = recall->defeats};
}

static void destroy(Follower *follower) {
  clear((Recall *)follower);
  free(follower);
}

static void weigh(Recall *recall) {
  size_t bytes = recall->watches.count * sizeof(Watch) + recall->readings.count * sizeof(Reading) + recall->arena.total;
  recall->full |= bytes > recall->most_bytes;
}

// ---- Watches

static Reading reading_of(Recall *recall, Topic topic) {
  uint32_t place = 0;
  for (; place < recall->boards.count; place++) {
    const Topic *held = &recall->boards.items[place].topic;
    if (held->aspect == topic.aspect && held->label == topic.label && held->key == topic.key) break;
  }
  if (place == recall->boards.count) {
    uint32_t mask = UINT32_MAX;
    if (topic.aspect == ASPECT_LOOKUP) mask >>= __builtin_clz(recall->host->graph.node_count | 1);
    vector_push(&recall->boards, (Board){topic, .mask = mask});
  }
  return (Reading){place, topic.item & recall->boards.items[place].mask};
}

static void watch(Recall *recall, Reading reading, uint32_t scan, uint32_t candidate) {
  Board *board = &recall->boards.items[reading.board];
  size_t known = board->chains.count;
  if (reading.item >= known) {
    board->chains.count = (size_t)reading.item + 1;
    vector_reserve(&board->chains, board->chains.count);
    memset(board->chains.items + known, 0, (board->chains.count - known) * sizeof(uint32_t));
  }
  vector_reserve(&recall->watches, recall->watches.count + 1);
  uint32_t *chain = &board->chains.items[reading.item], link = recall->spare_watches;
  const Watch *latest = *chain ? &recall->watches.items[*chain - 1] : NULL;
  if (latest && latest->scan == scan && latest->candidate == candidate) return;
  if (link)
    recall->spare_watches = recall->watches.items[link - 1].next;
  else
    link = (uint32_t)++recall->watches.count;
  recall->watches.items[link - 1] = (Watch){scan, candidate, *chain};
  *chain = link;
  recall->credit--;
}

enum { SCAN_BOARD = 0 };
static void announce(Recall *recall, Board *board, uint32_t item, uint32_t newcomer);

// The candidate may be NO_ITEM: whoever relied on the scan must look again all the same.
static void reopen(Recall *recall, Scan *scan, uint32_t candidate) {
  if (candidate < scan->frontier && item_list_next(&scan->open, candidate) != candidate) {
    item_list_add(&scan->open, candidate, &recall->arena);
    scan->failures -= scan->failures > 0;
  }
  announce(recall, &recall->boards.items[SCAN_BOARD], scan->number, NO_ITEM);
}

// The topic has changed. If it is a list, `newcomer` is what has come into it, or NO_ITEM.
static void announce(Recall *recall, Board *board, uint32_t item, uint32_t newcomer) {
  item &= board->mask;
  if (item >= board->chains.count) return;
  for (uint32_t *link = &board->chains.items[item]; *link; recall->credit--) {
    Watch *held = &recall->watches.items[*link - 1];
    Scan *scan = recall->scans.items[held->scan];
    uint32_t candidate = held->candidate, next = held->next;
    if (candidate == NO_ITEM) {
      link = &held->next;
    } else {
      held->next = recall->spare_watches;
      recall->spare_watches = *link;
      *link = next;
    }
    reopen(recall, scan, candidate == NO_ITEM ? newcomer : candidate);
  }
}

// ---- Catching up

static const Kind *kind_of(const Recall *recall, Edge state) {
  static const Kind none = {.label = ANY_LABEL};
  return state.kind == NO_ITEM ? &none : kinds_get(recall->host->kinds, state.kind);
}

// Whether an item in this state is in one of the topic's lists, and in which.
static bool is_listed(const Recall *recall, const Topic *topic, Edge state, uint32_t *list) {
  if (topic->aspect == ASPECT_LOOKUP)
    return lookup_digest_of(recall->host->kinds, state.kind, topic->label, topic->key, list);
  *list = topic->aspect == ASPECT_OUT ? state.source : topic->aspect == ASPECT_IN ? state.target : 0;
  return state.kind != NO_ITEM && (topic->label == ANY_LABEL || topic->label == kind_of(recall, state)->label);
}

// An edge in a list is read whole, so any change to it counts. A node is read topic by topic.
static void review_list(Recall *recall, Board *board, const Alteration *news) {
  uint32_t old = 0, new = 0;
  bool was = is_listed(recall, &board->topic, news->before, &old),
       is = is_listed(recall, &board->topic, news->after, &new);
  if (was && is && old == new && !news->is_edge) return;
  if (was) announce(recall, board, old, NO_ITEM);
  if (is) announce(recall, board, new, news->item);
}

// A node that is gone may come back without edges, and no later alteration would show that.
static void review_crowding(Recall *recall, Board *board, uint32_t node) {
  if (node >= recall->host->graph.node_count || !node_is_crowded(recall->host, node, board->topic.key))
    announce(recall, board, node, NO_ITEM);
}

static void review(Recall *recall, Board *board, const Alteration *news) {
  static const bool of_edges[ASPECT_SCAN + 1] = {
      [ASPECT_EDGES] = true,      [ASPECT_OUT] = true,        [ASPECT_IN] = true,
      [ASPECT_EDGE_LABEL] = true, [ASPECT_EDGE_VALUE] = true, [ASPECT_CROWDING] = true};
  const Topic *topic = &board->topic;
  if (of_edges[topic->aspect] != news->is_edge) return;
  const Kind *before = kind_of(recall, news->before), *after = kind_of(recall, news->after);
  switch (topic->aspect) {
  case ASPECT_NODE_LABEL:
  case ASPECT_EDGE_LABEL:
    if (before->label != after->label) announce(recall, board, news->item, NO_ITEM);
    break;
  case ASPECT_NODE_VALUE:
  case ASPECT_EDGE_VALUE:
    if (!value_identical(kind_attribute(before, topic->key), kind_attribute(after, topic->key)))
      announce(recall, board, news->item, NO_ITEM);
    break;
  case ASPECT_CROWDING:
    review_crowding(recall, board, news->before.source);
    review_crowding(recall, board, news->before.target);
    break;
  default: review_list(recall, board, news);
  }
}

Recall *recall_open(const Host *host, uint64_t name) {
  Recall *recall = logbook_follower(host->logbook, destroy, name, sizeof *recall);
  recall->host = host;
  const Alteration *news;
  size_t count, items = graph_items(&host->graph);
  if (!logbook_catch_up(host->logbook, &recall->follower, &news, &count)) clear(recall);
  if (recall->on) weigh(recall);
  if (recall->full || recall->credit < 0) {
    recall->defeats += 1U << recall->defeats < MOST_PATIENCE;
    clear(recall);
  }
  int64_t most_credit = (int64_t)(MOST_CREDIT * items);
  recall->most_bytes = SPARE_BYTES + MOST_BYTES * items;
  if (recall->on) {
    recall->credit = (recall->credit < most_credit ? recall->credit : most_credit) - (int64_t)count;
    for (size_t i = 0; i < count; i++)
      for (size_t k = SCAN_BOARD + 1; k < recall->boards.count; k++) review(recall, &recall->boards.items[k], &news[i]);
  } else if (recall->wasted > items << recall->defeats) {
    recall->on = true;
    recall->credit = most_credit;
    reading_of(recall, (Topic){.aspect = ASPECT_SCAN});
  }
  return recall;
}

// ---- Searching

void recall_note_waste(Recall *recall, uint64_t candidates) { recall->wasted += candidates; }

static bool is_scan_of(const Scan *scan, const Move *move, Topic list, const uint32_t *bindings) {
  if (scan->move != move || memcmp(&scan->list, &list, sizeof list) != 0) return false;
  for (uint32_t i = 0; i < move->context.count; i++)
    if (scan->context[i] != bindings[move->context.items[i]]) return false;
  return true;
}

static Scan *find_scan(Recall *recall, const Move *move, Topic list, const uint32_t *bindings) {
  const uint64_t odd = 0x9e3779b97f4a7c15U;
  uint64_t hash = (uintptr_t)move * odd + list.item;
  for (uint32_t i = 0; i < move->context.count; i++) hash = hash * odd + bindings[move->context.items[i]];
  uint64_t *entry = id_map_insert(&recall->scans_by_hash, hash ? hash : 1);
  Scan *first = *entry ? recall->scans.items[*entry - 1] : NULL;
  for (Scan *scan = first; scan; scan = scan->next)
    if (is_scan_of(scan, move, list, bindings)) return scan;

  uint32_t *context = arena_new(&recall->arena, move->context.count, sizeof *context);
  for (uint32_t i = 0; i < move->context.count; i++) context[i] = bindings[move->context.items[i]];
  Scan scan = {.number = (uint32_t)recall->scans.count, .move = move, .list = list, .context = context, .next = first};
  vector_push(&recall->scans, arena_copy(&recall->arena, &scan, 1, sizeof scan));
  *entry = recall->scans.count;
  watch(recall, reading_of(recall, list), scan.number, NO_ITEM);
  weigh(recall);
  return recall->scans.items[scan.number];
}

Scan *recall_scan(Recall *recall, const Move *move, Topic list, uint32_t count, const uint32_t *bindings) {
  if (!recall->on || recall->full) return NULL;
  Scan *scan = find_scan(recall, move, list, bindings);
  if (scan->failures > count) scan->failures = count;
  recall->credit += scan->failures;
  return scan;
}

size_t recall_begin(const Recall *recall) { return recall->readings.count; }

void recall_read(Recall *recall, Topic topic) {
  if (recall->full) return;
  if (recall->readings.count == recall->readings.capacity) weigh(recall);
  Reading reading = reading_of(recall, topic);
  vector_push(&recall->readings, reading);
}

void recall_end(Recall *recall, size_t begun, Scan *scan, uint32_t candidate, Finding finding) {
  bool was_open = candidate < scan->frontier, fails = finding == FINDING_NOTHING;
  if (!was_open) scan->frontier = candidate + 1;
  if (was_open && fails) item_list_remove(&scan->open, candidate, &recall->arena);
  if (!was_open && !fails) item_list_add(&scan->open, candidate, &recall->arena);
  for (size_t i = begun; fails && !recall->full && i < recall->readings.count; i++)
    watch(recall, recall->readings.items[i], scan->number, candidate);
  if (finding != FINDING_WITNESS) recall->readings.count = begun;
  scan->failures += fails;
  recall->credit -= CANDIDATE_COST;
  weigh(recall);
}
