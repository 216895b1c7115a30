// The last steps in reading a rule: what is matched where, and what gives each value node its value.
#pragma once

#include "client/groove/rule/rule.h"

// Gathers the forbidden elements into NACs, and gives every element that is matched its scope.
void rule_find_scopes(Import *import, GrooveRule *rule);
// Refuses a value that nothing gives, or that is used where it cannot be seen.
void rule_bind_values(Import *import, GrooveRule *rule);
