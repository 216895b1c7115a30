// The values of a rule, as expressions of Pergola.
#pragma once

#include "client/groove/write/scribe.h"

typedef struct {
  const char *text;
  bool whole;   // it needs no brackets as an operand
  Texts guards; // it is GROOVE's error value unless these hold, which must be tried first, in their order
} Written;

Written write_value(Scribe *scribe, const RuleNode *value);
Written write_phrase(Scribe *scribe, const RuleEdge *holder);
// The value of a field's edge, where it is matched.
Written write_field(Scribe *scribe, const RuleEdge *edge);
// NULL unless the node is a constant.
const Value *value_constant(const RuleNode *value);

// Conditions. An error value is not true, and equals nothing.
const char *write_truth(Scribe *scribe, Written written);
const char *write_equality(Scribe *scribe, const Caption *caption, Written a, Written b);
// All of them.
const char *write_conjunction(Import *import, Texts conditions);

// What a creator stores. If that may be an error, its letters are marked.
const char *write_stored(Scribe *scribe, const RuleEdge *creator);
// What stands for the error value in a field of this sort.
static inline const char *error_value(ValueType sort) { return sort == VALUE_STRING ? "false" : "'error'"; }
