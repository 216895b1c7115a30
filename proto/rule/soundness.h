// Whether a definition keeps the promises of definition.h, so that it is safe to plan, match and draw.
#pragma once

#include "proto/rule/definition.h"

bool definition_sound(const Definition *definition);
// For an expression over the parameters and the pattern's own items and groups of a sound definition.
bool expression_sound(const Definition *definition, const Expr *expr);
