// A grammar of GROOVE in place of a command's program.
#pragma once

#include "client/cli/arguments.h"

// Whether the operand is one, or --start says that it should be.
bool import_is_wanted(const Arguments *arguments);
// Appends its translation, and prints the warnings.
bool import_grammar(const Arguments *arguments, Buffer *text, Error *error);
