// Compiles the items of patterns and of `create`.
#pragma once

#include "coordinator/lang/define/handles.h"

// Adds the pattern's own items to the handles, then those of its groups and NACs, whose scopes it closes.
Pattern pattern_compile(Handles *handles, Forms forms);
// Adds the nodes and edges of `create`.
void pattern_create(Handles *handles, Forms forms);

// Whether the form is a level of a rule, and which.
bool pattern_quantifier(const Form *form, Quantifier *quantifier);
// Splits `h:Label`, `:Label`, `h` or `_`. *name is NULL if there is none. False after a complaint.
bool pattern_handle(Handles *handles, const Form *form, const char **name, Label *label);
// The entries of a map.
const Field *pattern_fields(Handles *handles, const Form *map, uint32_t *count);
