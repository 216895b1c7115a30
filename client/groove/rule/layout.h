// Decides which types can be labels, and which flags and fields attributes, in every graph that the rules can make.
#pragma once

#include "client/groove/rule/rule.h"

// Call it once all else is read. It also gives the rules' edges their letters, and their nodes their types.
void layout_choose(Import *import, Alphabet *alphabet, GrooveRules rules);

// Whether the edge sets or removes an attribute. One that is removed only to be set at once does not count.
bool edge_writes(const GrooveRule *rule, const RuleEdge *edge);
// Whether two such edges can write one attribute of one node in one application.
bool writes_may_meet(const GrooveRule *rule, const RuleEdge *a, const RuleEdge *b);
