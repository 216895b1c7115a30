// Finds the parts and the flags of a definition.
#pragma once

#include "coordinator/lang/define/handles.h"

enum { GLUE = MATCH_IDENTIFICATION | MATCH_DANGLING, SPO = 2 * MATCH_DANGLING };

// The flags of `(global ...)`, with SPO among them.
uint32_t read_flags(Handles *h, const Form *global, DefinitionKind kind);
// Reads any `:iso`, `:homo` or `(global ...)` among a pattern's items, and gives the items.
Forms read_matching(Handles *h, Definition *d, Forms forms);
// Finds the one part with each of the first `single` heads; the heads after them may come any number of times.
void find_parts(Handles *h, Forms forms, const char *const *heads, size_t count, size_t single, const char *known,
                const Form **parts);
