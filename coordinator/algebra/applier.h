// How a helper whose operator has steps inside it gets those applied, and keeps what it will come back to.
#pragma once

#include "proto/rule/step.h"

// What the operators in progress still need, which `rollback` must keep. All zeros is empty.
typedef struct {
  VECTOR(const Grape *) grapes;
  VECTOR(const Element *) elements;
} Held;

typedef struct {
  // Replaces *grape, whose reference the caller owns. After a failure it is still some grape to release.
  bool (*apply)(void *context, const Step *step, Grape **grape, Error *error);
  void *context;
  Held *held;
} Applier;
