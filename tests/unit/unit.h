// What every unit test includes: cmocka, after the headers that it needs, and a seeded generator.
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

// As assert_true, and tells the static analyser that a failed test does not go on.
#define require(condition)                                                                                             \
  do {                                                                                                                 \
    if (!(condition)) {                                                                                                \
      fail_msg("%s", #condition);                                                                                      \
      abort();                                                                                                         \
    }                                                                                                                  \
  } while (0)

// A number in [0, bound), from the SplitMix64 sequence that *seed stands in.
static inline uint32_t random_below(uint64_t *seed, uint32_t bound) {
  uint64_t bits = *seed += 0x9e3779b97f4a7c15U;
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
  return (uint32_t)(((bits >> 32) * bound) >> 32);
}
