// Making the parts of a rule, and simple questions about them.
#pragma once

#include "client/groove/rule/rule.h"

RuleScope *rule_add_scope(Import *import, GrooveRule *rule, RuleScope scope);
RuleNode *rule_add_node(Import *import, GrooveRule *rule, RuleNode node);
RuleEdge *rule_add_edge(Import *import, GrooveRule *rule, RuleEdge edge);
// The node with this name after `id:`, or NULL.
RuleNode *rule_node_named(const GrooveRule *rule, const char *name);

static inline bool duty_creates(Duty duty) { return duty == DUTY_CREATE || duty == DUTY_CREATE_ABSENT; }
static inline bool duty_changes(Duty duty) { return duty == DUTY_DELETE || duty_creates(duty); }
static inline bool duty_forbids(Duty duty) { return duty == DUTY_FORBID || duty == DUTY_CREATE_ABSENT; }
static inline bool edge_is_merger(const RuleEdge *edge) { return edge->kind == EDGE_SAME && duty_creates(edge->duty); }
static inline bool edge_is_type(const RuleEdge *edge) {
  return edge->kind == EDGE_SINGLE && edge->regex->letters == LETTER_TYPE;
}
static inline bool scope_is_universal(const RuleScope *scope) {
  return !scope->is_nac && scope->quantity <= QUANTITY_FORALL_SOME;
}

// Also if they are one.
bool scope_encloses(const RuleScope *outer, const RuleScope *inner);
// Whether one application can take several matches of it.
bool scope_repeats(const RuleScope *scope);
// The deeper of two levels. It refuses the caption if neither lies in the other.
RuleScope *level_deeper(Import *import, const Caption *caption, RuleScope *a, RuleScope *b);
// The edge that a NAC has if it has no other, and no node but that edge's value; else NULL.
const RuleEdge *nac_sole_edge(const GrooveRule *rule, const RuleScope *nac);
// The first wildcard with the edge's variable, in the outermost scope around this one that has any; else NULL.
RuleEdge *variable_binder(const GrooveRule *rule, const RuleEdge *edge, const RuleScope *scope);

// Whether the two can bind one node of a graph in one match.
bool nodes_may_coincide(const GrooveRule *rule, const RuleNode *a, const RuleNode *b);
bool nodes_share_a_type(const RuleNode *a, const RuleNode *b);
