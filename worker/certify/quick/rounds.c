#include "worker/certify/quick/rounds.h"

// A long path would need a round for every two nodes.
enum { MAX_ROUNDS = 16, MAX_COMPARED_IN_PAIRS = 48 };

// Compiles a function once more for processors that have the feature, and chooses when the program starts. That is too
// early for ThreadSanitizer.
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define WITH_CLONE(feature) __attribute__((target_clones(feature, "default")))
#else
#define WITH_CLONE(feature)
#endif

typedef uint32_t Group __attribute__((vector_size(ROUNDS_GROUP * sizeof(uint32_t))));

static inline Group group_at(const uint32_t *numbers) {
  Group group;
  memcpy(&group, numbers, sizeof group);
  return group;
}

static inline void group_put(uint32_t *numbers, Group group) { memcpy(numbers, &group, sizeof group); }

// Colours flow along the arcs, and what arrives flows back against them, so news travels up to two arcs a round.
// `there` starts as a copy of the colours and `back` as zeros, and both are left so.
static inline void one_round(const ArcGraph *graph, uint32_t *restrict colours, uint32_t *restrict there,
                             uint32_t *restrict back) {
  const Arc *end = graph->arcs + graph->arc_count;
  for (const Arc *arc = graph->arcs; arc < end; arc++) there[arc->target] += colours[arc->source] * arc->forward;
  for (const Arc *arc = graph->arcs; arc < end; arc++) back[arc->source] += there[arc->target] * arc->backward;
  for (uint32_t node = 0; node < graph->node_count; node += ROUNDS_GROUP) {
    Group mixed = group_at(there + node) + group_at(back + node);
    mixed = (mixed ^ mixed >> 16) * 0x7feb352dU;
    mixed ^= mixed >> 15;
    group_put(colours + node, mixed);
    group_put(there + node, mixed);
    group_put(back + node, (Group){0});
  }
}

// Quadratic, but without a branch that depends on the colours. Two groups at a time share the loading of each other.
static inline uint32_t compare_in_pairs(uint32_t count, const uint32_t *restrict colours, uint32_t *restrict alike) {
  Group total = {0};
  for (uint32_t node = 0; node < count; node += 2 * ROUNDS_GROUP) {
    uint32_t next = node + ROUNDS_GROUP < count ? node + ROUNDS_GROUP : node;
    Group first = group_at(colours + node), second = group_at(colours + next), like_first = {0}, like_second = {0};
    for (uint32_t other = 0; other < count; other++) {
      like_first -= (Group)(first == colours[other]);
      like_second -= (Group)(second == colours[other]);
    }
    group_put(alike + node, like_first);
    group_put(alike + next, like_second);
    Group places = (Group){0, 1, 2, 3} + node;
    total += (like_first & (Group)(places < count)) + (like_second & (Group)(places + ROUNDS_GROUP < count));
  }
  return total[0] + total[1] + total[2] + total[3];
}

static uint32_t compare_by_table(uint32_t count, const uint32_t *colours, uint32_t *alike) {
  uint16_t slots[4 * ROUNDS_MAX_NODES], firsts[ROUNDS_MAX_NODES]; // a slot holds a node, plus one
  uint32_t mask = 255, total = 0;
  while (mask < 4 * count - 1) mask = 2 * mask + 1;
  memset(slots, 0, (mask + 1) * sizeof *slots);
  for (uint32_t node = 0; node < count; node++) {
    uint32_t slot = colours[node] & mask;
    while (slots[slot] && colours[slots[slot] - 1] != colours[node]) slot = (slot + 1) & mask;
    if (!slots[slot]) slots[slot] = (uint16_t)(node + 1);
    firsts[node] = (uint16_t)(slots[slot] - 1);
    alike[node] = 0;
    alike[firsts[node]]++;
  }
  for (uint32_t node = 0; node < count; node++) total += alike[node] = alike[firsts[node]];
  return total;
}

WITH_CLONE("avx2") bool run_rounds(const ArcGraph *graph, uint32_t *colours, uint32_t *alike) {
  uint32_t count = graph->node_count, there[ROUNDS_MAX_NODES], back[ROUNDS_MAX_NODES];
  for (uint32_t node = 0; node < count; node += ROUNDS_GROUP) {
    group_put(there + node, group_at(colours + node));
    group_put(back + node, (Group){0});
  }
  one_round(graph, colours, there, back); // one is seldom enough, so it is not checked
  uint32_t pairs = count * count;         // of nodes with equal colours
  for (uint32_t round = 1; round < MAX_ROUNDS; round++) {
    one_round(graph, colours, there, back);
    uint32_t before = pairs;
    pairs = count <= MAX_COMPARED_IN_PAIRS ? compare_in_pairs(count, colours, alike)
                                           : compare_by_table(count, colours, alike);
    if (pairs == count || pairs >= before) break;
  }
  return pairs == count;
}
