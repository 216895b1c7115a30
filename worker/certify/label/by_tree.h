// Orders a refined span that does not fall into parts, by a search of its core's tree of choices.
#pragma once

#include "worker/certify/label/symmetry.h"
#include "worker/certify/label/tree.h"

// Sets the keys of the span's nodes canonically, so that refining by them makes the span fall into parts. Automorphisms
// go to `symmetry`, unless it is NULL. False if stopped.
bool order_core_by_tree(Layout *layout, Interval span, SearchTree *tree, Symmetry *symmetry);
