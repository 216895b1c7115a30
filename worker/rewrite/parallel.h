// The matches of one parallel application, gathered for as long as they do not conflict.
#pragma once

#include "worker/rewrite/effect.h"

// All zeros is ready for match_set_start.
typedef struct MatchSet {
  const Effect *effect;
  uint32_t node_count;
  size_t count;
  size_t contested; // after a conflict: the place in `roles` of the item
  bool by_deletion;
  VECTOR(uint32_t) bindings; // of each match in turn
  VECTOR(uint8_t) roles;     // that the matches give each node, then each edge
} MatchSet;

void match_set_free(MatchSet *set);
void match_set_start(MatchSet *set, const Effect *effect, const Graph *graph);
// False if the match deletes what an earlier one binds, or the other way round, or if both set one item. Of a rule
// with levels, a match here is a whole application.
bool match_set_add(MatchSet *set, const uint32_t *bindings);
// Must come before the next start. The bindings stay until then.
void match_set_close(MatchSet *set);

// All of that for the first `limit` matches in an indexed host. False if there are none, if the runtime failed, or if
// they conflict, which is then put in words in `conflict_text` unless that is NULL or has text already.
bool match_set_gather(MatchSet *set, const Effect *effect, Matcher *matcher, const Host *host, uint64_t limit,
                      Buffer *conflict_text);
