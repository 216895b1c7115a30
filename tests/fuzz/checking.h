// Checks a program's text as the coordinator does.
#pragma once

#include "coordinator/lang/program.h"

// Returns whether it may run. Every file that it loads holds the same text, so that cycles are tried too. The report
// must be safe on a terminal, and each definition that passes must be one that a worker accepts.
bool check_text(Program *program, Slice text, bool keep_going);
