#include "proto/wire/tally.h"

#include <stdlib.h>

void tallies_free(Tallies *tallies) {
  id_map_free(&tallies->places);
  free(tallies->list.items);
  *tallies = (Tallies){0};
}

Tally *tally_of(Tallies *tallies, CallId call) {
  uint64_t *place = id_map_insert(&tallies->places, call << 1 | 1); // an id has 63 bits, and a key must not be 0
  if (!*place) {
    vector_push(&tallies->list, (Tally){.call = call});
    *place = tallies->list.count;
  }
  return &tallies->list.items[*place - 1];
}

void tallies_add(Tallies *tallies, Slice packed) {
  for (size_t i = 0; i < packed.size / sizeof(Tally); i++) {
    Tally more;
    memcpy(&more, packed.data + i * sizeof more, sizeof more);
    Tally *sum = tally_of(tallies, more.call);
    sum->matches += more.matches;
    sum->kept += more.kept;
    sum->nanoseconds += more.nanoseconds;
  }
}
