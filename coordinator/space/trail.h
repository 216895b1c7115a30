// Finds the path through a space that shows why a formula has its value in a start state.
#pragma once

#include "coordinator/space/model.h"

typedef struct {
  uint32_t start;
  Numbers transitions; // by their places in the model; the owner frees them
  bool endless;
  size_t stem; // how many come before the loop, or all. The loop of a deadlock has none
} Trail;

// The property is decided, and has `value` in some start state. False if no one path shows that, or the model fails.
//
// A finite path is a shortest one, and is preferred. Otherwise the stem is a shortest one, and the loop is fair.
bool trail_find(Model *model, const Property *property, bool value, Trail *trail);
