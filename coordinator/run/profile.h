// A run's profile: the workers' tallies, summed by the name of the rule over all the run's attempts.
#pragma once

#include "proto/wire/tally.h"
#include "store/store.h"

#include <jansson.h>

// Adds the tallies to the stored profile, and empties them.
void profile_save(Store *store, RunId run, Tallies *tallies);
// A new list of {rule, matches, kept, seconds}, the slowest first; NULL on failure.
json_t *profile_list(Store *store, RunId run, Error *error);
