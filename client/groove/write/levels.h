// A whole rule.
#pragma once

#include "client/groove/rule/rule.h"

// Its declaration, under its `name`. The layout has been chosen.
const char *write_rule(Import *import, const Alphabet *alphabet, GrooveRule *rule);
// Whether GROOVE may miss some of its applications.
bool rule_meets_defect(const GrooveRule *rule);
