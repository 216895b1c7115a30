#include "client/cli/spelling.h"

#include <ctype.h>
#include <string.h>

enum { LONGEST_WORD = 32 };

static size_t least(size_t a, size_t b) { return a < b ? a : b; }

// The insertions, deletions, replacements and swaps of neighbours between two short words.
static size_t edits(const char *typed, size_t typed_length, const char *name, size_t name_length) {
  size_t cost[LONGEST_WORD + 1][LONGEST_WORD + 1] = {0};
  for (size_t i = 0; i <= typed_length; i++)
    for (size_t j = 0; j <= name_length; j++) {
      if (!i || !j) {
        cost[i][j] = i + j;
        continue;
      }
      bool same = tolower((unsigned char)typed[i - 1]) == name[j - 1];
      cost[i][j] = least(cost[i - 1][j - 1] + !same, least(cost[i - 1][j], cost[i][j - 1]) + 1);
      if (i > 1 && j > 1 && typed[i - 1] == name[j - 2] && typed[i - 2] == name[j - 1])
        cost[i][j] = least(cost[i][j], cost[i - 2][j - 2] + 1);
    }
  return cost[typed_length][name_length];
}

void spelling_offer(Spelling *spelling, const char *name) {
  const char *typed = spelling->typed + strspn(spelling->typed, "-"), *bare = name + strspn(name, "-");
  size_t typed_length = strlen(typed), bare_length = strlen(bare);
  if (typed_length > LONGEST_WORD || bare_length > LONGEST_WORD) return;
  size_t distance = edits(typed, typed_length, bare, bare_length);
  bool abbreviated = typed_length >= 3 && strncmp(typed, bare, typed_length) == 0;
  if (abbreviated) distance = least(distance, 1);
  if (distance > (typed_length + 1) / 3 || (spelling->nearest && distance >= spelling->distance)) return;
  spelling->nearest = name;
  spelling->distance = distance;
}

bool spelling_reject(const Spelling *spelling, const char *what, Error *error) {
  if (!spelling->nearest) return FAIL(error, STATUS_INVALID, "unknown %s `%s`", what, spelling->typed);
  return FAIL(error, STATUS_INVALID, "unknown %s `%s`; did you mean `%s`?", what, spelling->typed, spelling->nearest);
}
