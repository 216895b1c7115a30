#include "worker/shard/transitions.h"

void transitions_free(Transitions *transitions) {
  buffer_free(&transitions->bytes);
  buffer_free(&transitions->labels);
  id_map_free(&transitions->places);
}

void transitions_start(Transitions *transitions) {
  transitions->bytes.size = transitions->labels.size = 0;
  id_map_free(&transitions->places);
}

uint32_t transitions_label(Transitions *transitions, const CallId *calls, size_t count) {
  // A call's id is a hash of this size too.
  uint64_t key = count == 1 ? calls[0] : hash64((Slice){(const uint8_t *)calls, count * sizeof *calls});
  uint64_t *place = id_map_insert(&transitions->places, key | (uint64_t)1 << 63);
  if (!*place) {
    *place = transitions->places.count;
    buffer_varint(&transitions->labels, count);
    buffer_append(&transitions->labels, calls, count * sizeof *calls);
  }
  return (uint32_t)*place - 1;
}
