// What has changed in a host lately, for those that keep something about it from one search to the next.
//
// A host has a logbook only while it has such followers. They live in it, and catch up when they are next wanted. One
// that falls further behind than a share of the graph is lost, so starting anew is paid for by the changes since.
#pragma once

#include "proto/graph/graph.h"

// One place of the graph was written. A node has only a kind, and that is NO_ITEM where there is no item.
typedef struct {
  uint32_t item;
  bool is_edge;
  Edge before, after;
} Alteration;

// The first member of its owner's struct.
typedef struct Follower {
  void (*destroy)(struct Follower *follower);
  uint64_t name; // among those with this `destroy`
  uint64_t seen; // alterations since the logbook began
} Follower;

typedef struct {
  VECTOR(Alteration) latest;
  uint64_t forgotten; // alterations before those
  VECTOR(Follower *) followers;
  uint32_t readers; // searches under way; no follower is destroyed while there are any
} Logbook;

// Takes NULL too.
void logbook_destroy(Logbook *logbook);
// Comes before the patch is applied to the graph.
void logbook_record(Logbook *logbook, const Graph *graph, const Patch *patch);
// For a change that was not recorded: every follower is lost.
void logbook_break(Logbook *logbook);

// Come before and after a search uses followers.
void logbook_open(Logbook *logbook);
static inline void logbook_close(Logbook *logbook) { logbook->readers--; }

// The follower with this name. A new one has `size` zeroed bytes from memory_new, and has seen everything.
void *logbook_follower(Logbook *logbook, void (*destroy)(Follower *follower), uint64_t name, size_t size);
// Gives what the follower has not seen, which then counts as seen. False if it was lost, and must start anew.
bool logbook_catch_up(const Logbook *logbook, Follower *follower, const Alteration **news, size_t *count);
static inline uint64_t logbook_length(const Logbook *logbook) { return logbook->forgotten + logbook->latest.count; }
