// What one level of a rule does to a graph.
#pragma once

#include "client/groove/write/scribe.h"

// Its `delete`, `set`, `create` and `merge` parts.
Texts write_changes(Scribe *scribe, const RuleScope *level);
