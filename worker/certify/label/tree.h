// Orders any graph by a search of the tree of choices: single out a node of some cell, refine, and go on until all
// nodes differ.
//
// Each path leaves a trail of numbers that do not depend on the numbering, and the leaf with the greatest trail gives
// the order. Three things keep the tree small:
// - A path is given up at the first number below the best trail's, most often after a few steps of refinement.
// - Two leaves with one trail give an automorphism, which rules out other choices.
// - Parts that come loose are labelled by themselves, so their choices add up and do not multiply.
#pragma once

#include "worker/certify/label/layout.h"

typedef struct SearchTree SearchTree;

// The subgraph that some nodes of a layout induce, with the layout's keys as their colours.
typedef struct {
  Layout *layout;
  const uint32_t *nodes;
  uint32_t node_count;
  // If not NULL, this is told of automorphisms, each as the image of every index into `nodes`.
  void (*found)(void *context, const uint32_t *images);
  void *context;
} TreeInput;

SearchTree *tree_new(const atomic_bool *stop);
void tree_destroy(SearchTree *tree);

// Ranks the nodes canonically, by index and until the next call; NULL if stopped. The choices on the best path get
// ranks of their own and the rest get 0, which leaves parts of at most half the size. If no choice was needed, all
// differ.
const uint32_t *tree_rank(SearchTree *tree, const TreeInput *input);
