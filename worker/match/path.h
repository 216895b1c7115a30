// Follows a path's spelling through a host, as a breadth-first search of the pairs of a node and an automaton's state.
//
// The latest search from either end is kept, and goes only as far as the questions so far have needed.
#pragma once

#include "worker/expression/term.h"
#include "worker/host/host.h"

// Lives and grows in the compilation's arena.
typedef struct PathFinder PathFinder;

PathFinder *path_finder_new(const Compilation *compilation, const PathExpr *expr);
// Forgets all searches. The indexed host must be the same at each question that follows.
void path_finder_start(PathFinder *finder, const Host *host);

// These give false or NO_ITEM, too, if the runtime was stopped.

// Whether there is such a walk. It searches from the end that stays the same from one question to the next.
bool path_joins(PathFinder *finder, uint32_t source, uint32_t target);
// The nodes at which walks from `start` end, or if `backward` is set, at which walks to it begin: the one at this
// place in an order that depends on the graph alone, or NO_ITEM after the last.
uint32_t path_end(PathFinder *finder, bool backward, uint32_t start, size_t place);
// The place of `end` in that order, or the one after the last.
size_t path_place(PathFinder *finder, bool backward, uint32_t start, uint32_t end);
