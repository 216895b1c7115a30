// A rule of GROOVE with its shorthands written out: nodes, edges, and the scopes in which they are matched.
#pragma once

#include "client/groove/read/phrase.h"
#include "client/groove/read/regex.h"

// The rule's top level, a quantifier, or a NAC.
typedef struct RuleScope {
  struct RuleScope *outer;
  bool is_nac;
  Quantity quantity;
  const struct RuleNode *node; // of a quantifier
  const char *name;            // of its group, once it is written
  bool out_of_reach;           // its group would have to be written before the one in hand, and is not
} RuleScope;

typedef enum { NODE_PLAIN, NODE_VALUE, NODE_PRODUCT, NODE_QUANTIFIER, NODE_REMARK } RuleNodeKind;

typedef struct RuleNode {
  RuleNodeKind kind;
  Position position;
  const char *id, *name; // in the file, and after `id:`; either may be NULL
  Duty duty;
  ValueType sort;
  bool inside_path; // so injectivity passes it by
  RuleScope *level, *opens;
  struct RuleNode *arguments[MOST_OPERANDS]; // of a product

  RuleScope *scope;        // that matches it; NULL if it is only created
  struct RuleNode *fellow; // leads to the first node of its NAC
  struct RuleEdge *binder; // gives a value node its value
  bool has_types;          // it can have only `types`
  Letters types;
  const char *handle;
} RuleNode;

typedef enum {
  EDGE_SINGLE, // `regex` is an atom or a wildcard
  EDGE_PATH,
  EDGE_SAME, // as a creator, a merger
  EDGE_OR,
  EDGE_VALUE, // `phrase` is the target's value, or is true if there is no target. The source only holds it
} RuleEdgeKind;

typedef struct RuleEdge {
  RuleEdgeKind kind;
  const Caption *caption;
  RuleNode *source, *target;
  Duty duty;
  bool negated;
  const Regex *regex;
  Phrase *phrase;
  RuleScope *level;

  RuleScope *scope; // that matches it; NULL if it is only created
  Letters letters;  // that a single edge may have
  const char *handle;
} RuleEdge;

typedef struct {
  bool injective, checks_dangling, forbids_created, forbids_created_edges;
} Matching;

typedef struct {
  const char *name, *remark;
  Position position;
  Matching matching;
  bool changes, has_parameters;
  bool looks_active; // it has a `color:` or a `let:`, so it is no condition by default even if it changes nothing
  VECTOR(RuleScope *) scopes; // the top level first
  VECTOR(RuleNode *) nodes;
  VECTOR(RuleEdge *) edges;
} GrooveRule;

typedef VECTOR(GrooveRule *) GrooveRules;

// Adds the rule's labels to the alphabet. Letters and types are left for layout_choose.
GrooveRule *rule_read(Import *import, const Gxl *gxl, Matching matching, Alphabet *alphabet);
