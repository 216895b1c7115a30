// The small pieces that all text for people is made of. What they append is safe on a terminal.
#pragma once

#include "proto/graph/graph.h"

// Such as `1,204`.
void words_number(Buffer *out, uint64_t number);
// Such as `1 node` or `1,204 nodes`.
void words_count(Buffer *out, uint64_t count, const char *noun);
// Such as `6 nodes, 4 edges`.
void words_size(Buffer *out, const Graph *graph);

// A label, key or handle: as it is if it is one word, else in backticks.
void words_name(Buffer *out, const char *name);
// Such as `size: 3`.
void words_attribute(Buffer *out, const char *key, Value value);
// Such as `n2 Cargo {kind: 'goat'}`.
void words_node(Buffer *out, const Kinds *kinds, KindId kind, uint32_t number);
// Such as `-road {km: 3}->`.
void words_arrow(Buffer *out, const Kinds *kinds, KindId kind);

// Code points from byte `start` to the end.
size_t words_width(const Buffer *text, size_t start);
// Appends spaces until there are `width` code points from byte `start`.
void words_pad(Buffer *out, size_t start, size_t width);
// Cuts what follows byte `start` to `width` code points, ending in an ellipsis if any are dropped.
void words_cut(Buffer *out, size_t start, size_t width);

// Appends text as the content of an HTML or XML element or attribute. Control characters become escapes as on a
// terminal, but line feeds and tabs pass.
void words_markup(Buffer *out, const char *text);
