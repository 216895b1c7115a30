// Writes an answer's `transitions` and `labels`.
#pragma once

#include "proto/base/hash.h"
#include "proto/graph/block.h"

// All zeros is ready for transitions_start.
typedef struct {
  Buffer bytes, labels;
  IdMap places; // of the labels, plus one, by their hashes
} Transitions;

void transitions_free(Transitions *transitions);
void transitions_start(Transitions *transitions);
// The place of the label with these calls. It is added if it is new.
uint32_t transitions_label(Transitions *transitions, const CallId *calls, size_t count);

static inline void transitions_add(Transitions *transitions, uint32_t label, size_t target) {
  buffer_varint(&transitions->bytes, label + 1);
  buffer_varint(&transitions->bytes, target);
}
static inline void transitions_end_member(Transitions *transitions) { buffer_byte(&transitions->bytes, 0); }
