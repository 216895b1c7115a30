// What the writers of one rule share.
#pragma once

#include "client/groove/rule/parts.h"
#include "client/groove/write/gta.h"

typedef struct {
  Import *import;
  const Alphabet *alphabet;
  GrooveRule *rule;
  Namer namer;
  bool injective_by_flag, dangling_by_flag; // otherwise conditions say so, if the rule does
} Scribe;

// Chooses the flags, and gives handles to all nodes and to the edges that need one.
Scribe scribe_start(Import *import, const Alphabet *alphabet, GrooveRule *rule);
// The name of the group of a level's matches. A level that has none by the time its parent's pattern ends gets no
// group.
const char *scribe_group(Scribe *scribe, RuleScope *level);

// Whether it is an edge in Pergola too.
bool edge_is_item(const Scribe *scribe, const RuleEdge *edge);
bool edge_is_deleted_item(const Scribe *scribe, const RuleEdge *edge);
// Whether the two are items that can bind one edge of a graph in one match.
bool edges_may_coincide(const Scribe *scribe, const RuleEdge *a, const RuleEdge *b);
// Whether GROOVE's test for dangling edges applies to it.
bool node_must_be_bare(const Scribe *scribe, const RuleNode *node);
// The wildcard that gives this one's variable its value in the scope. It refuses the two if they cannot be compared.
const RuleEdge *scribe_binder(const Scribe *scribe, const RuleEdge *edge, const RuleScope *scope);
// The handle whose label a wildcard matches.
const char *wildcard_handle(const Scribe *scribe, const RuleEdge *edge);
