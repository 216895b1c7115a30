// Notes the keys that a definition reads, and those that it compares with numbers, for the warnings of labels.h.
#pragma once

#include "coordinator/lang/define/handles.h"

// For an expression in this file.
void mention_keys(Handles *handles, const Expr *expr, const char *file);
// For the fields of a matched item, which were read from this map.
void mention_fields(Handles *handles, uint32_t handle, const Form *map);
