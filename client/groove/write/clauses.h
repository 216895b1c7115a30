// A pattern while it is being written, and what each element of a rule adds to it.
#pragma once

#include "client/groove/write/scribe.h"

typedef struct {
  Scribe *scribe;
  const RuleScope *scope;
  Texts items, conditions;
  const char *opposite; // of the latest condition, if it has a short one; else NULL
} Clauses;

void clauses_require(Clauses *clauses, const char *condition, const char *opposite);
// The scope's own nodes and edges, and injectivity if no flag says it.
void clauses_add_elements(Clauses *clauses);
