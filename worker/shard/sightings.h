// The different certificates that one shard has met, in the order in which it met them.
#pragma once

#include "proto/base/hash.h"

// A table entry is a place in the list plus one, under some bits of the certificate that spare most looks at the list.
enum { SIGHTING_PLACE_BITS = 20, MOST_SIGHTINGS = (1 << SIGHTING_PLACE_BITS) - 1 };

// All zeros is ready for sightings_start.
typedef struct {
  VECTOR(Hash) list;
  VECTOR(uint32_t) table; // open addressing; 0 is empty
} Sightings;

void sightings_start(Sightings *sightings);
void sightings_free(Sightings *sightings);
// The certificate's place in the list, at whose end it is put if it is new. There must be fewer than MOST_SIGHTINGS.
size_t sightings_add(Sightings *sightings, Hash certificate);
