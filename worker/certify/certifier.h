// Certificates: 128-bit hashes of canonical forms, equal exactly for isomorphic graphs. Never all zeros.
//
// A certifier belongs to one thread. While another thread holds *stop true, a call returns within milliseconds.
#pragma once

#include "proto/graph/graph.h"

#include <stdatomic.h>

typedef struct Certifier Certifier;

Certifier *certifier_new(const atomic_bool *stop);
void certifier_destroy(Certifier *certifier);

// Names the whole method, that of canonical_form included. Certificates can be compared only under one scheme. Never 0.
uint64_t certificate_scheme(void);

// Both are false if stopped, and leave the parent below alone.
bool certify(Certifier *certifier, const Graph *graph, const Kinds *kinds, Hash *certificate);
// Overwrites `canonical` with the graph renumbered so that isomorphic graphs become equal place by place. The
// values of `distance` depend on this numbering, so unlike certificates it must stay the same in every release.
bool canonical_form(Certifier *certifier, const Graph *graph, const Kinds *kinds, Graph *canonical);

// Successors are certified as patches on a parent, so that work on the parent is shared or avoided.

// Sets the parent, at no cost until a successor is asked for. Both stay borrowed; the table may grow meanwhile.
void certifier_set_parent(Certifier *certifier, const Graph *parent, const Kinds *kinds);
// Call this just before applying the patch to the parent in place: the result is the next parent. Any other change to
// the parent must be undone before the next call here, or be followed by certifier_set_parent.
void certifier_follow(Certifier *certifier, const Patch *patch);

typedef enum {
  SUCCESSOR_CERTIFIED,
  SUCCESSOR_REPEAT, // isomorphic to one certified since the parent was last set or followed
  SUCCESSOR_STOPPED,
} SuccessorResult;

// Unless stopped, gives what `certify` gives for the parent with the patch applied, also for a repeat. Not every repeat
// is told as one.
SuccessorResult certify_successor(Certifier *certifier, const Patch *patch, Hash *certificate);
