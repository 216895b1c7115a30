// What a level or a NAC matches, as the items of a pattern.
#pragma once

#include "client/groove/write/scribe.h"

// Write a level's changes and inner levels first, so that it is known which groups they use.
Texts write_pattern(Scribe *scribe, const RuleScope *scope);
// A group with these items, and the condition that it has no match, added to *items.
void write_absence(Scribe *scribe, const char *wish, Texts inside, Texts *items);
