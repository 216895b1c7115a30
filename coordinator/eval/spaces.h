// The forms that ask about a state space.
#pragma once

#include "coordinator/eval/evaluator.h"

// Fails unless the value is a space.
bool require_space(Evaluator *e, Datum datum, const char *user);
// Evaluates a TERM_HOLDS or a TERM_WHERE.
bool evaluate_question(Evaluator *e, const Term *term);
bool transitions_of(Evaluator *e, Datum space, Datum *result);

// Adds to a "result" or an "error" event how to trace a space's nearest deadlock, or the path that `holds` found.
void explain_value(Evaluator *e, Datum value, json_t *event);
