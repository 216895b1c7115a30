// The pictures that a run's events ask for.
#pragma once

#include "client/look/fetch/archive.h"
#include "client/look/present.h"

// As present_pictures.
bool event_pictures(Archive *archive, uint64_t run, const json_t *event, uint64_t count, Pictures *pictures,
                    Error *error);
