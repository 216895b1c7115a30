// An estimate of graph edit distance at unit costs, by bipartite assignment. It is never below the true distance,
// 0 exactly for isomorphic graphs, and the same for isomorphic arguments.
#pragma once

#include "proto/base/error.h"
#include "worker/certify/certifier.h"

// Time grows with the cube of the node count.
enum { DISTANCE_MAX_NODES = 2000 };

typedef struct Distance Distance;

// Measures distances to `target`, which is copied. The certifier, the table and `stop` stay borrowed.
Distance *distance_new(Certifier *certifier, const Graph *target, const Kinds *kinds, const atomic_bool *stop);
void distance_destroy(Distance *distance);
// Fails with STATUS_STOPPED if stopped, and with STATUS_FAILED if either graph has more than DISTANCE_MAX_NODES.
bool distance_estimate(Distance *distance, const Graph *graph, int64_t *estimate, Error *error);
