// An application of a rule, as the numbers that a derivation records:
//
//   match = binding...  (count match...)...
//
// The bindings are those of a level's own handles. Then come, for each level directly inside it, the matches of that
// level which were taken. An application is a match of the rule's own level, so without levels it is just bindings.
#pragma once

#include "proto/graph/graph.h"
#include "proto/rule/definition.h"

// Sees a match of this level. `bindings` holds, by handle, what it and the matches around it bind. False stops.
typedef bool (*LevelVisitor)(void *context, uint32_t level, const uint32_t *bindings);

// Visits the matches of a well-formed application, outer before inner. Returns where it ends, or NULL if stopped.
const uint32_t *application_visit(const Definition *rule, const uint32_t *application, LevelVisitor visit,
                                  void *context);

// Whether the first of these `count` numbers are an application whose items are in the graph and have the right ends.
// If so, *length says how many they are.
bool application_fits(const Definition *rule, const Graph *graph, const uint32_t *numbers, size_t count,
                      size_t *length);
