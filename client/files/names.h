// The names that a file gives its nodes by their ids.
#pragma once

#include "client/files/builder.h"

// For a graph whose nodes are all there. Keeps each name under the key that the options give; with no key, notes that
// the names are left out, unless they are only a numbering or the nodes carry them anyway.
bool names_settle(Builder *builder);
