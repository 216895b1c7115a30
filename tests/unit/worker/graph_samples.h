// Seeded graphs that are hard to certify, and slow but plain ways to compare them.
#pragma once

#include "worker/certify/certifier.h"

enum { PALETTE_SIZE = 12 };

// A certifier and a table with the same kinds as every other bench's, under numbers that depend on the seed.
typedef struct {
  uint64_t seed;
  atomic_bool stop;
  Certifier *certifier;
  Kinds *kinds;
  KindId palette[PALETTE_SIZE];
} Bench;

Bench *bench_new(uint64_t seed);
void bench_destroy(Bench *bench);
Hash bench_certify(Bench *bench, const Graph *graph);
KindId bench_numbered_kind(Bench *bench, int64_t number);

// Each of these returns a new graph.

// A multigraph with loops, on the first kinds of the palette.
Graph sample_random(Bench *bench, uint32_t node_count, uint32_t edge_count, uint32_t kind_count);
// A union of permutations, so that refinement tells no nodes apart.
Graph sample_regular(Bench *bench, uint32_t node_count, uint32_t degree, bool both_ways);
// Of about `size` nodes at most: twins, pendant trees, copies, covers and joins, nested at random.
Graph sample_symmetric(Bench *bench, uint32_t size);
// Nodes and edges shuffled, and the kinds those of the other bench.
Graph sample_renumbered(Bench *from, const Graph *graph, Bench *to);

void add_both_ways(Graph *graph, uint32_t a, uint32_t b, KindId kind);
void append_copy(Graph *graph, const Graph *part);
// Tries bijections of the nodes, dropping each as soon as it fails.
bool isomorphic_by_search(const Graph *a, const Graph *b);
