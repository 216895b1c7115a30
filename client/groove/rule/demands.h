// What type graphs demand of every state, as rules that match where a demand is broken.
#pragma once

#include "client/groove/read/type_graph.h"
#include "client/groove/rule/rule.h"

GrooveRules demands_read(Import *import, EdgeTypes edge_types, Alphabet *alphabet);
