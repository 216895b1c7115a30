// Finding the name that a misspelt word was meant to be.
#pragma once

#include "proto/base/error.h"

#include <stddef.h>

// Set `typed`, and offer each name.
typedef struct {
  const char *typed;
  const char *nearest; // NULL while none is near enough
  size_t distance;
} Spelling;

void spelling_offer(Spelling *spelling, const char *name);
// Fails with STATUS_INVALID: the word is an unknown `what`.
bool spelling_reject(const Spelling *spelling, const char *what, Error *error);
