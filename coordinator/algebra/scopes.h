// The scopes that `dist` looks back over.
//
// A scope is a certificate index whose levels are the elements of one grape. When a grape differs from the last one
// only at its end, as in every loop, only that end is taken off the index and put on it.
#pragma once

#include "coordinator/algebra/workshop.h"

enum { SCOPE_COUNT = 3 };

// The owner sets the first two fields, and zeroes the rest.
typedef struct {
  Workshop *workshop;
  IndexBudget *budget;
  struct Scope *recent[SCOPE_COUNT]; // the latest first
} Scopes;

// They can be used again.
void scopes_clear(Scopes *scopes);

// Gives an index, which the scopes own, that holds the certificates of just this grape's members (none for NULL), with
// a level open for the next element. Graphs that have no certificate yet are sent to the workers for one.
bool scopes_open(Scopes *scopes, Grape *grape, Index **index, Error *error);
// Adds an element to that level. `fresh`, unless it is NULL, gets the members that were new to the index.
bool scopes_add(Scopes *scopes, const Element *element, Element *fresh, Error *error);
// Says that the open level now holds the last element of this grape, which extends the one given to scopes_open.
void scopes_close(Scopes *scopes, Grape *grape);

// A new element with the members of the last one that are isomorphic to no earlier member of the grape. It is
// journalled. *opened says that it was not replayed, so that scopes_close should follow.
bool scopes_distinct(Scopes *scopes, Grape *grape, Element **result, bool *opened, Error *error);
