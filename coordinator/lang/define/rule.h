// Compiles the parts of a rule and of its levels.
#pragma once

#include "coordinator/lang/define/handles.h"

// Fills in all of the rule but its items, paths and groups, which stay in the handles.
void rule_compile(Handles *h, Definition *d, Forms parts, bool worksheet);
