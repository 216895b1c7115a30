// The nodes of a host by the value of one attribute, so that patterns that join on values are not quadratic.
#pragma once

#include "worker/host/host.h"

// Chains of nodes, each in rising order. Equal values have equal digests, and digests depend on the value alone.
typedef struct {
  uint32_t mask;
  const uint32_t *buckets; // the place of a chain's first entry, or NO_ITEM
  const struct LookupEntry { uint32_t node, digest, next; } * entries;
} Lookup;

// Of the nodes with this label, which may be ANY_LABEL, that have the attribute.
const Lookup *lookup_new(Arena *arena, const Host *host, Symbol label, Symbol key);
// The place of a node's entry in such a lookup, or NO_ITEM if it has another label.
uint32_t lookup_place(const Host *host, Symbol label, uint32_t node);
// Of a number, string or boolean.
uint32_t lookup_digest(Value value);
