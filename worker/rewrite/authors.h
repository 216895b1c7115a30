// Which level of a rule made each change of an application.
#pragma once

#include "proto/base/bytes.h"

// Each has the nodes first, and then the edges. All zeros is empty, and the owner frees the vectors.
typedef struct Authors {
  VECTOR(uint16_t) of_old[2]; // by the parent's item, if it was deleted or changed; the last level that did so
  VECTOR(uint16_t) of_new[2]; // for the created items, in the order of their numbers
} Authors;
