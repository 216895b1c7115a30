// Parses the spelling of a path.
#pragma once

#include "coordinator/lang/define/handles.h"

// After a complaint the result is of no account.
PathExpr spelling_parse(Handles *handles, const Form *string);
