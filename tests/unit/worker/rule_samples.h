// Expressions from a short notation, and seeded random graphs and definitions over a few labels and values.
#pragma once

#include "proto/graph/graph.h"
#include "proto/rule/stage.h"

// Postfix, with spaces between the words: `1 2.5 + 'a_b' $0.key $1 &0 null true`. An underscore in a string is a
// space. An operator with any number of operands carries the count, as in `in/3`. A word's column is its place.
__attribute__((format(printf, 2, 3))) Formula formula_of(Arena *arena, const char *format, ...);

// Nodes are labelled A, B or not at all, and edges e, f or not at all. Some have an attribute v.
KindId random_kind(uint64_t *seed, Kinds *kinds, bool is_edge);
Graph random_graph(uint64_t *seed, Kinds *kinds, uint32_t most_nodes, uint32_t most_edges);

// With optional items, fields, conditions and nested NACs, and for a rule any flags and changes. No expression fails.
Call random_call(uint64_t *seed, Arena *arena, DefinitionKind kind);

// A definition whose pattern is its first `matched` items; a rule creates the others. The arrays are copied.
Definition *definition_of(Arena *arena, DefinitionKind kind, const Item *items, uint32_t count, uint32_t matched);
const Field *field_of(Arena *arena, const char *key, const char *postfix);
