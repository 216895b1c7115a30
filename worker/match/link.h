// Pairs edges off into links: the k-th edge of a kind from one node to another goes with the k-th of that kind back.
#pragma once

#include "worker/host/host.h"

// The other half of the edge's link, or NO_ITEM if it is in none. A loop is its own.
uint32_t link_mate(const Host *host, uint32_t edge);
