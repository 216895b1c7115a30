// Disjoint sets of small numbers. Each member points towards the least of its set, the leader, which points to itself.
#pragma once

#include <stdbool.h>
#include <stdint.h>

static inline uint32_t leader_of(uint32_t *leaders, uint32_t member) {
  while (leaders[member] != member) member = leaders[member] = leaders[leaders[member]];
  return member;
}

// False if they were in one set already.
static inline bool join_sets(uint32_t *leaders, uint32_t a, uint32_t b) {
  a = leader_of(leaders, a);
  b = leader_of(leaders, b);
  leaders[a < b ? b : a] = a < b ? a : b;
  return a != b;
}
