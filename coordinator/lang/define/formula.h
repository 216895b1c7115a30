// Parses the expressions in conditions and attribute values.
#pragma once

#include "coordinator/lang/define/handles.h"

// A VALUE: a number, a boolean, nil, or a string that holds an expression. After a complaint the result is null.
Formula formula_parse(Handles *handles, const Form *form);
