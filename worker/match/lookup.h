// The nodes of a host by the value of one attribute, so that finding a node by a value is no search. A lookup follows
// the host's logbook, and all matchers share it.
#pragma once

#include "worker/host/host.h"

typedef struct Lookup Lookup;

// Of the nodes with this label, which may be ANY_LABEL, that have the attribute. It lives while the logbook is open,
// and costs nothing until it is asked for nodes.
Lookup *lookup_of(Logbook *logbook, Symbol label, Symbol key);
// Counts a search that the lookup would spare. True once they have cost about as much as making it does.
bool lookup_pays(Lookup *lookup, bool spares_evaluation);
// The nodes whose value has this digest, until the next call. The list may borrow `only`.
ItemList lookup_nodes(Lookup *lookup, const Host *host, uint32_t digest, uint32_t *only);

// Of a number, string or boolean. Equal values have equal digests, and digests depend on the value alone.
uint32_t lookup_digest(Value value);
// False if a node of this kind, which may be NO_ITEM, is in no list of such a lookup.
bool lookup_digest_of(const Kinds *kinds, KindId kind, Symbol label, Symbol key, uint32_t *digest);
