// A regular expression of GROOVE as the spelling of a path.
#pragma once

#include "client/groove/write/scribe.h"

// Its walks are those of `text`, if that is not NULL, and the walk of no edges if `stays` is set.
typedef struct {
  const char *text;
  bool stays;
} PathSpelling;

// `stays` is set only if there is no text.
PathSpelling write_spelling(const Scribe *scribe, const RuleEdge *path);
