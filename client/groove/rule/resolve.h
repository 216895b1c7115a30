// Gives the expressions of a rule their sorts and operators, and turns their names into the rule's value nodes.
#pragma once

#include "client/groove/rule/rule.h"

// Where an expression stands.
typedef struct {
  Import *import;
  GrooveRule *rule;
  Alphabet *alphabet;
  const Caption *caption;
  RuleNode *self;
  RuleScope *level;
  bool forbidden;
  size_t first_own_edge; // a forbidden one shares no forbidden edge before this
} Site;

// Returns its sort, which must be `wanted` unless that is VALUE_NULL. Fields that the rule lacks are added to it.
// If it is the value of a field of `self`, the type graph may settle its sort; else `field` is NULL.
ValueType phrase_resolve(const Site *site, Phrase *phrase, ValueType wanted, const char *field);
// The edge that reads this field, which is added if the rule has none.
RuleEdge *field_edge(const Site *site, RuleNode *owner, const char *field, ValueType sort);
// Adds an edge with this role to a new value node.
RuleEdge *field_edge_new(const Site *site, RuleNode *owner, const char *field, ValueType sort, Duty duty);
