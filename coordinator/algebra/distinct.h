// `dist`, and the scopes that it looks back over.
//
// A scope is a certificate index whose levels are the elements of one grape. When a grape differs from the last one
// only at its end, as in every loop, only that end is taken off the index and put on it.
#pragma once

#include "coordinator/algebra/state.h"

bool keep_distinct(Context *context, const Step *step, Grape **grape, Error *error);

// Gives an index, which the context owns, that holds the certificates of just this grape's members (none for NULL),
// with a level open for the next element. Graphs that have no certificate yet are sent to the workers for one.
bool scope_open(Context *context, Grape *grape, Index **index, Error *error);
// Says that the open level now holds the last element of this grape, which extends the one given to scope_open.
void scope_close(Context *context, Grape *grape);
void scopes_free(Context *context);
