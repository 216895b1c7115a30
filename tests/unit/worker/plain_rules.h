// Matching and rewriting as the language defines them: no index, no plan, and every test made last.
#pragma once

#include "worker/match/matcher.h"

// The bindings of a pattern's own handles, padded with zeros.
typedef struct {
  uint32_t bindings[8];
} Row;
typedef VECTOR(Row) Rows;

// A runtime with its own table and stop flag, and an arena.
typedef struct {
  atomic_bool stop;
  Runtime runtime;
  Arena arena;
} Desk;

// The numbers in the table depend on the seed.
void desk_open(Desk *desk, uint64_t seed);
void desk_close(Desk *desk);

// Both give rows that the caller frees: the matches, or of a conditional constraint the violations.
Rows plain_matches(Desk *desk, Call call, const Graph *graph);
Rows planned_matches(Matcher *matcher, const Host *host, const uint32_t *from);

// Applies all the matches at once. Items that stay come first, in their order. False if the matches conflict.
bool plain_rewrite(Desk *desk, Call rule, const Graph *graph, const Row *rows, size_t count, Graph *result);
bool plain_deletes(const Definition *rule, const Graph *graph, const Row *rows, size_t count, bool is_edge,
                   uint32_t item);
