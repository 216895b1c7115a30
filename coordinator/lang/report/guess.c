#include "coordinator/lang/report/guess.h"

#include <stdbool.h>
#include <stdio.h>
#include <string.h>

static char folded(char c) { return (char)(c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c == '_' ? '-' : c); }
static unsigned least(unsigned a, unsigned b) { return a < b ? a : b; }

// Insertions, deletions, replacements and swaps of neighbours; letter case and `_` for `-` cost nothing.
static unsigned edit_distance(const char *a, size_t a_size, const char *b, size_t b_size) {
  unsigned rows[3][GUESS_MAX_BYTES + 1] = {{0}};
  for (size_t i = 0; i <= a_size; i++) {
    unsigned *row = rows[i % 3], *above = rows[(i + 2) % 3], *two_above = rows[(i + 1) % 3];
    for (size_t j = 0; j <= b_size; j++) {
      if (!i || !j) {
        row[j] = (unsigned)(i + j);
        continue;
      }
      row[j] = least(least(above[j], row[j - 1]) + 1, above[j - 1] + (folded(a[i - 1]) != folded(b[j - 1])));
      bool swapped = i > 1 && j > 1 && folded(a[i - 1]) == folded(b[j - 2]) && folded(a[i - 2]) == folded(b[j - 1]);
      if (swapped) row[j] = least(row[j], two_above[j - 2] + 1);
    }
  }
  return rows[a_size % 3][b_size];
}

void guess_offer(Guess *guess, const char *candidate) {
  if (!candidate) return;
  size_t size = strlen(guess->written), candidate_size = strlen(candidate);
  size_t allowed = least((unsigned)((size > candidate_size ? size : candidate_size) / 3), 3);
  if (size > GUESS_MAX_BYTES || candidate_size > GUESS_MAX_BYTES || size > candidate_size + allowed ||
      candidate_size > size + allowed || strcmp(guess->written, candidate) == 0)
    return;
  unsigned distance = edit_distance(guess->written, size, candidate, candidate_size);
  if (distance > allowed || (guess->best[0] && distance >= guess->distance)) return;
  guess->distance = distance;
  memcpy(guess->best, candidate, candidate_size + 1);
}

void guess_offer_all(Guess *guess, const char *const *candidates, size_t count) {
  for (size_t i = 0; i < count; i++) guess_offer(guess, candidates[i]);
}

const char *guess_hint(Guess *guess) {
  if (guess->best[0]) snprintf(guess->hint, sizeof guess->hint, "; did you mean `%s`?", guess->best);
  return guess->hint;
}
