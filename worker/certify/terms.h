// The arithmetic of certificates. Once every node has a key of its own, a graph is exactly its multiset of node keys
// and of (source key, kind, target key), so the sum of a term for each is a hash of the whole graph that needs no
// sorting and can be updated term by term.
#pragma once

#include "proto/graph/graph.h"

__extension__ typedef unsigned __int128 Wide;

static inline Hash hash_add(Hash a, Hash b) { return (Hash){a.low + b.low, a.high + b.high}; }
static inline Hash hash_subtract(Hash a, Hash b) { return (Hash){a.low - b.low, a.high - b.high}; }
static inline bool hash_less(Hash a, Hash b) { return a.high != b.high ? a.high < b.high : a.low < b.low; }
static inline int hash_compare(Hash a, Hash b) { return (int)hash_less(b, a) - (int)hash_less(a, b); }

// Both halves of the product, so that every bit of the result depends on every bit of each factor.
static inline uint64_t folded_product(uint64_t a, uint64_t b) {
  Wide product = (Wide)a * b;
  return (uint64_t)product ^ (uint64_t)(product >> 64);
}

// A key for the pair of a hash and a number, such as a node's kind and its place. The hash may be any 128 bits that
// look random, or zero.
static inline Hash keyed(Hash hash, uint64_t number) {
  uint64_t spread = (number + 1) * 0x9e3779b97f4a7c15U;
  spread ^= spread >> 32;
  uint64_t low = hash.low ^ spread, high = hash.high ^ (spread * 0xd6e8feb86659fd93U);
  return (Hash){folded_product(low, high), folded_product(low ^ 0xa0761d6478bd642fU, high ^ 0xe7037ed1a0b428dbU)};
}
static inline Hash number_key(uint64_t number) {
  return keyed((Hash){0x243f6a8885a308d3U, 0x13198a2e03707344U}, number);
}

// The kind is rotated because a node and an edge may share one, and must not be able to trade places.
static inline Hash edge_term(Hash source, Hash kind, Hash target) {
  uint64_t low = kind.low << 23 | kind.low >> 41, high = kind.high << 37 | kind.high >> 27;
  return (Hash){folded_product(source.low + low, target.high + high),
                folded_product(source.high + low, target.low + high)};
}

static inline Hash kind_hash(const Kinds *kinds, KindId kind) { return kinds_get(kinds, kind)->hash; }

// A graph whose nodes carry hashes in place of kinds. Everything is borrowed.
typedef struct {
  uint32_t node_count, edge_count;
  const Hash *colours;
  const Edge *edges;
  const Kinds *kinds;
} ColouredGraph;

// The sum of all terms, given a key for each node.
static inline Hash sum_of_terms(const ColouredGraph *graph, const Hash *keys) {
  Hash sum = {0};
  for (uint32_t node = 0; node < graph->node_count; node++) sum = hash_add(sum, keys[node]);
  for (uint32_t i = 0; i < graph->edge_count; i++) {
    Edge edge = graph->edges[i];
    sum = hash_add(sum, edge_term(keys[edge.source], kind_hash(graph->kinds, edge.kind), keys[edge.target]));
  }
  return sum;
}
