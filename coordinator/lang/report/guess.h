// Finds, among the names that could have been meant, the one nearest to a misspelt name.
#pragma once

#include <stddef.h>

// Longer names get no suggestion.
enum { GUESS_MAX_BYTES = 80 };

// Start with `written` set and the rest zero.
typedef struct {
  const char *written;
  unsigned distance;
  char best[GUESS_MAX_BYTES + 1];
  char hint[GUESS_MAX_BYTES + 32];
} Guess;

// Of equally near candidates the first wins. NULL is fine.
void guess_offer(Guess *guess, const char *candidate);
void guess_offer_all(Guess *guess, const char *const *candidates, size_t count);
// "; did you mean `name`?", or "" if nothing was near. It lives as long as the guess.
const char *guess_hint(Guess *guess);
