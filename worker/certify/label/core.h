// Orders the hard rest: a refined span that does not fall into parts.
//
// Interchangeable vertices cost nauty cubic time, so it sees only the core: pendant trees are left out, since the shade
// of the node that they hang on describes them, and each class of twins is one vertex with a count.
#pragma once

#include "worker/certify/label/symmetry.h"

// Sets the keys of the span's nodes so that each class of twins has its own, in canonical order. Refining by them
// makes the span fall into parts. Automorphisms go to `symmetry` unless it is NULL. False if stopped.
bool order_core(Layout *layout, Span span, Symmetry *symmetry);
