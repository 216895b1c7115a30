// Compiled rules, constraints and queries. Everything is immutable, and lives in the arena of whoever built it.
#pragma once

#include "proto/rule/expression.h"

// `text`, or the text of argument `parameter`, or neither: any label in a pattern, none in `create`, as it was in
// `set`.
typedef struct {
  const char *text;
  bool from_parameter;
  uint32_t parameter;
} Label;

typedef struct {
  const char *key;
  Formula value;
} Field;

// A link is two edges with neighbouring handles. The back one has no name and swapped ends, and is deleted and set
// whenever the front one is. If the link is a loop, both stand for the same edge.
typedef enum { HALF_NONE, HALF_FRONT, HALF_BACK } LinkHalf;

// A node or an edge. Its place in Definition.items is its handle.
typedef struct {
  const char *name; // NULL if it has none
  Label label;
  const Field *fields;
  uint32_t field_count;
  uint32_t source, target; // an edge's ends, as handles
  uint32_t original;
  LinkHalf half;
  bool is_edge, optional;
  bool copies; // a created item starts from the label and attributes of `original`
  bool merges; // a created "edge" that stands for a merge: its target absorbs its source
} Item;

// The numbers are stored.
typedef enum {
  PATH_EDGE, // one edge with `label`; no operands
  PATH_SEQUENCE,
  PATH_CHOICE,
  PATH_BACKWARD, // these have one operand
  PATH_STAR,
  PATH_PLUS,
  PATH_OPTIONAL,
  PATH_NODE, // no edge, at a node with `label`; no operands
} PathOperator;

typedef struct PathExpr {
  PathOperator op;
  Label label;
  uint32_t operand_count;
  const struct PathExpr *operands;
} PathExpr;

// Asks for a walk between two nodes whose labels spell `expr`.
typedef struct {
  uint32_t source, target;
  PathExpr expr;
  const char *text;
} Path;

// Binds the items [first_item, first_item + item_count), which are in written order. Its edges, fields and conditions
// may also name the items and groups of the patterns around it.
typedef struct Pattern {
  uint32_t first_item, item_count;
  uint32_t condition_count, nac_count;
  const Formula *conditions;
  const struct Pattern *nacs;
  uint32_t first_path, path_count;   // in Definition.paths
  uint32_t first_group, group_count; // in Definition.groups; each of them sees only those before it
} Pattern;

typedef struct {
  const char *name;
  Pattern pattern;
} Group;

typedef struct {
  uint32_t handle;
  Label label;
  uint32_t field_count;
  const Field *fields;
} Assignment;

// An `either` has nothing but levels of `exists`, and takes one of them.
typedef enum { LEVEL_FORALL, LEVEL_EXISTS, LEVEL_MAYBE, LEVEL_EITHER } Quantifier;

// A part of a rule with a match and changes of its own. It sees the items of the levels around it.
typedef struct {
  Quantifier quantifier;
  uint32_t line;
  uint32_t end; // the levels after it and before this one lie inside it
  Pattern pattern;
  uint32_t first_created, created_count;
  uint32_t deleted_count, assignment_count;
  const uint32_t *deleted;
  const Assignment *assignments;
} Level;

typedef enum { DEFINITION_RULE, DEFINITION_CONSTRAINT, DEFINITION_CONDITIONAL, DEFINITION_QUERY } DefinitionKind;

// Defaults are already applied: GLUE is MATCH_IDENTIFICATION | MATCH_DANGLING, and constraints are injective.
enum { MATCH_INJECTIVE = 1, MATCH_IDENTIFICATION = 2, MATCH_DANGLING = 4, RULE_SIMPLE = 16 };

typedef struct {
  DefinitionKind kind;
  const char *name;
  Position position;
  uint32_t flags;
  uint32_t parameter_count;
  const char *const *parameters;

  // The pattern's own items come first and the created ones last, with all other matched ones between.
  uint32_t item_count;
  const Item *items;
  Pattern pattern; // `read`, or IF
  Pattern then;    // of a DEFINITION_CONDITIONAL; it lies inside `pattern` as a NAC would

  // Of a rule. Values name only the pattern's own items; created edges may also end at created nodes.
  uint32_t created_count; // with those of its levels, which follow its own
  uint32_t deleted_count, assignment_count;
  const uint32_t *deleted;
  const Assignment *assignments;

  uint32_t path_count, group_count;
  const Path *paths;
  const Group *groups;
  // None, or definition_own_level and then the others in written order.
  uint32_t level_count;
  const Level *levels;
  // Of a query. With none, a row has each named item of the pattern.
  uint32_t column_count;
  const Field *columns;
} Definition;

// A rule's own parts, as the level around all others.
Level definition_own_level(const Definition *rule);
// Level 0 is there even if the rule has no others.
static inline Level definition_level(const Definition *rule, uint32_t number) {
  return number ? rule->levels[number] : definition_own_level(rule);
}
// Whether it has links, copies, merges, paths, groups, levels or columns.
bool definition_is_extended(const Definition *definition);
// "forall", "exists", "maybe" or "either".
const char *quantifier_name(Quantifier quantifier);

// A definition with one argument for each parameter.
typedef struct {
  const Definition *definition;
  const Value *arguments;
} Call;

typedef enum {
  TEST_CONSTRAINT,   // `call`
  TEST_CLAUSE,       // at least one of `parts`
  TEST_NODE_LABELS,  // `labels`
  TEST_EDGE_LABELS,  // `labels`
  TEST_SOURCE_ROLES, // `subject` is the edge label; `labels`
  TEST_TARGET_ROLES, // the same
  TEST_TO_ONE,       // `subject` is the edge label
  TEST_FROM_ONE,     // the same
  TEST_UNIQUE,       // `subject` is the node label; `key`
  TEST_ALL,          // all of `parts`
  TEST_APPLIES,      // `labels` name its steps. This is only shown: a test that has one is run as a STEP_APPLIES
} TestKind;

static inline bool kind_has_parts(TestKind kind) { return kind == TEST_CLAUSE || kind == TEST_ALL; }

typedef struct Test {
  TestKind kind;
  bool negated;
  const char *name; // as declared, without the sign; NULL if it has none
  Call call;
  uint32_t part_count, label_count;
  const struct Test *parts;
  const char *const *labels;
  const char *subject, *key;
} Test;

// All must hold. They are tried in order.
typedef struct {
  uint32_t count;
  const Test *tests;
} TestList;

// As a user would write them, such as `(take "left" 3)` or `eats!-`. Safe on a terminal.
void call_text(Buffer *out, Call call);
void test_text(Buffer *out, const Test *test);
