// The small pieces that all text for people is made of. What they append is safe on a terminal.
#pragma once

#include "proto/graph/graph.h"

// Such as `1,204`.
void words_number(Buffer *out, uint64_t number);
// Such as `1 node` or `1,204 nodes`.
void words_count(Buffer *out, uint64_t count, const char *noun);
// Such as `6 nodes, 4 edges`.
void words_size(Buffer *out, const Graph *graph);

// Such as `10 states, 30 transitions, 1 deadlock`.
void words_space(Buffer *out, uint64_t states, uint64_t transitions, uint64_t deadlocks);

// A label, key or handle: as it is if it is one word, else in backticks.
void words_name(Buffer *out, const char *name);
// Such as `size: 3`.
void words_attribute(Buffer *out, const char *key, Value value);
// Such as `n2 Cargo {kind: 'goat'}`.
void words_node(Buffer *out, const Kinds *kinds, KindId kind, uint32_t number);
// Such as `-road {km: 3}->`.
void words_arrow(Buffer *out, const Kinds *kinds, KindId kind);

// An attribute of an item before and after a change. It is null on the side that lacks it.
typedef struct {
  const char *key;
  Value before, after;
} Revision;

// Gives every attribute of either kind in turn, and then false. *place starts at 0.
bool revision_next(const Kinds *kinds, KindId before, KindId after, uint32_t *place, Revision *revision);
// Such as `size: 3 → 4`, or as words_attribute if it stayed.
void words_revision(Buffer *out, Revision revision);
// Such as `Egg → Hen`, or the one label, or nothing.
void words_labels(Buffer *out, const Kinds *kinds, KindId before, KindId after);
// Such as `Phil {seat: 2, state: 'think' → 'hungry'}`.
void words_kinds(Buffer *out, const Kinds *kinds, KindId before, KindId after);

// Code points from byte `start` to the end.
size_t words_width(const Buffer *text, size_t start);
// Appends spaces until there are `width` code points from byte `start`.
void words_pad(Buffer *out, size_t start, size_t width);
// Cuts what follows byte `start` to `width` code points, ending in an ellipsis if any are dropped.
void words_cut(Buffer *out, size_t start, size_t width);

// Appends text as the content of an HTML or XML element or attribute. Control characters become escapes as on a
// terminal, but line feeds and tabs pass.
void words_markup(Buffer *out, const char *text);
// Appends `before`, the text as words_markup does, and `after`, and empties `text`.
void words_drain_markup(Buffer *out, const char *before, Buffer *text, const char *after);
